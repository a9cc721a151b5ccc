/* Builds "at least three of five" and counts its solutions.  cc majority.c $(pkg-config --cflags --libs gatesat) */
#include <gatesat.h>
#include <stdio.h>

int main(void) {
    gatesat_error error;
    gatesat_circuit *circuit = gatesat_circuit_new();
    gatesat_wire votes[5];
    gatesat_term terms[5];
    for (size_t i = 0; i < 5; i++) {
        votes[i] = gatesat_add_input(circuit, NULL, GATESAT_PLAIN, &error);
        const gatesat_term term = {"1", &votes[i], 1};
        terms[i] = term;
    }
    const gatesat_wire majority = gatesat_add_sum(circuit, terms, 5, "3", NULL, NULL, &error);

    gatesat_result *result = NULL;
    const bool good = gatesat_add_output(circuit, "majority", majority, &error) == GATESAT_OK &&
                      gatesat_count(circuit, NULL, &result, &error) == GATESAT_OK;
    puts(good ? gatesat_result_text(result, 0, "count") : error.message);
    gatesat_result_free(result);
    gatesat_circuit_free(circuit);
    return good ? 0 : 1;
}

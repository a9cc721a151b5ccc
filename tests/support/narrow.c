#include "tests/support/narrow.h"

typedef struct {
    Literal wires[MOST_LANES];
} Bundle;

static Literal random_gate(Random *random, Circuit *circuit, const Literal *operands, uint32_t count,
                           uint32_t sum_percent) {
    if (random_below(random, 100) >= sum_percent)
        return (random_below(random, 3) ? circuit_and_all : circuit_xor_all)(circuit, operands, count);
    PolynomialDraft *draft = polynomial_begin(circuit->scope);
    for (uint32_t first = 0; first < count; first++)
        polynomial_add_small(draft, (int64_t)random_below(random, 9) - 4, operands + first,
                             1 + random_below(random, count - first));
    return generate_sum_gate(random, circuit, polynomial_finish(draft));
}

static Bundle join(Random *random, Circuit *circuit, const Bundle *left, const Bundle *right, uint32_t lanes,
                   uint32_t sum_percent) {
    Bundle joined = {{0}};
    for (uint32_t lane = 0; lane < lanes; lane++) {
        Literal operands[] = {left->wires[lane], right->wires[random_below(random, lanes)],
                              circuit->inputs.items[random_below(random, circuit_input_count(circuit))]};
        for (size_t place = 0; place < LENGTH_OF(operands); place++) operands[place] ^= random_below(random, 2);
        joined.wires[lane] = random_gate(random, circuit, operands, random_below(random, 5) ? 2 : 3, sum_percent);
    }
    return joined;
}

Circuit *generate_narrow(Scope *scope, Random *random, uint32_t inputs, uint32_t reads, uint32_t lanes,
                         uint32_t sum_percent) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t input = 0; input < inputs; input++) circuit_add_input(circuit);
    uint32_t count = inputs * reads;
    Bundle *pool = NEW(scope, Bundle, count);
    for (uint32_t leaf = 0; leaf < count; leaf++)
        for (uint32_t lane = 0; lane < lanes; lane++)
            pool[leaf].wires[lane] = circuit->inputs.items[(leaf + lane) % inputs];
    while (count > 1) {
        Bundle *first = &pool[random_below(random, count)];
        const Bundle taken = *first;
        *first = pool[--count];
        Bundle *second = &pool[random_below(random, count)];
        *second = join(random, circuit, &taken, second, lanes, sum_percent);
    }
    circuit_add_output(circuit, circuit_xor_all(circuit, pool[0].wires, lanes));
    return circuit_restrict(scope, circuit, NULL);
}

const Circuit *generate_varied(Scope *scope, Random *random, uint32_t most_inputs) {
    const uint32_t inputs = random_below(random, most_inputs + 1), sum_percent = random_below(random, 3) ? 0 : 25;
    if (inputs && random_below(random, 3)) {
        const uint32_t reads = 1 + random_below(random, 3), lanes = 1 + random_below(random, MOST_LANES);
        return generate_narrow(scope, random, inputs, reads, lanes, sum_percent);
    }
    Shape shape = {inputs, random_below(random, 40), .widest = 4, .sum_percent = sum_percent, .terms = 8};
    shape.outputs = 1 + random_below(random, 3);
    shape.degree = random_below(random, 3) ? 2 : 12;
    shape.weight_bits = random_below(random, 8) ? 3 : 70;
    return circuit_restrict(scope, generate_circuit(scope, random, &shape), NULL);
}

#include "kernels/gates/batch_vector.h"

#include "kernels/vector.h"

void TARGETED(run_signals)(const BatchSignals *shared) {
    const BatchSignals signals = *shared;
    const size_t pitch = signals.pitch / VECTOR_WORDS;
    Vector *slots = (Vector *)signals.slots, *outputs = (Vector *)signals.outputs;
    const Vector *inputs = (const Vector *)signals.inputs;
    for (size_t v = 0; v < signals.words / VECTOR_WORDS; v++) {
        for (size_t k = 0; k < signals.read_inputs.count; k++) {
            const uint32_t input = signals.read_inputs.items[k];
            slots[FIRST_LANE_SLOT + input] = inputs[input * pitch + v];
        }
        machine_code_run(signals.code, 0, signals.slots);
        for (size_t o = 0; o < signals.output_count; o++) outputs[o * pitch + v] = slots[signals.first_table_slot + o];
    }
}

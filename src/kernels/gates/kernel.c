#include "kernels/gates/kernel.h"

#include "kernels/simulate.h"

#include <string.h>

struct Kernel {
    const Circuit *circuit;
    Layout layout;
};

struct Runner {
    const Kernel *kernel;
    Simulator *simulator;
};

Kernel *kernel_new(Scope *scope, const Circuit *circuit, const Layout *layout, bool guarded) {
    (void)guarded;
    Kernel *kernel = NEW(scope, Kernel, 1);
    *kernel = (Kernel){circuit, *layout};
    return kernel;
}

double kernel_block_operations(const Kernel *kernel) { return kernel ? 0 : 1; }

static uint32_t block_words(const Layout *layout) {
    return (uint32_t)truth_word_count(MAXIMUM(layout_block_inputs(layout), 9));
}

Runner *runner_new(Scope *scope, const Kernel *kernel) {
    const Layout *layout = &kernel->layout;
    Runner *runner = NEW(scope, Runner, 1);
    *runner = (Runner){kernel, simulator_new(scope, kernel->circuit, layout->simd, block_words(layout), KEEP_OUTPUTS)};
    for (uint32_t p = 0; p < layout_block_inputs(layout); p++) {
        uint64_t *words = simulator_input(runner->simulator, layout->order[p]);
        for (uint32_t w = 0; w < block_words(layout); w++) words[w] = truth_input_word(p, w);
    }
    return runner;
}

void runner_set(Runner *runner, uint32_t loop, bool value) {
    const Layout *layout = &runner->kernel->layout;
    memset(simulator_input(runner->simulator, layout->order[layout_block_inputs(layout) + loop]), -value,
           block_words(layout) * sizeof(uint64_t));
}

uint32_t runner_run(Runner *runner, uint32_t changed) {
    (void)changed;
    simulator_run(runner->simulator);
    return NOT_EMPTY;
}

const uint64_t *runner_tables(const Runner *runner) { return simulator_output(runner->simulator, 0); }

#include "query/form/weigh.h"

#include "support/spares.h"

enum { NODES_PER_POLL = 32 };

typedef struct {
    Scope *scope;
    const Form *form;
    const mpz_srcptr *weights;
    mpz_ptr sums; /* per input, of its two weights; NULL without weights */
    mpz_srcptr *counts;
    mpz_ptr scratch; /* three */
    /* The way down. A node's derivative is what the root would gain if the node's count rose by 1. */
    mpz_ptr *derivatives; /* per node; NULL for 0 */
    Spares spares;
    bool keeps_derivatives;
    mpz_ptr marginals;
    mpz_ptr free_counts; /* per input, the count of the solutions that leave it free */
} Balance;

/* ---- Up ---- */

static uint32_t multiply_unless_zero(mpz_ptr product, mpz_srcptr factor) {
    if (!mpz_sgn(factor)) return 1;
    if (mpz_cmp_ui(factor, 1)) mpz_mul(product, product, factor);
    return 0;
}

/* The product of an AND node's factors that are not 0. Returns how many are. */
static uint32_t multiply_out(const Balance *balance, Conjunction parts, mpz_ptr product) {
    uint32_t zeros = 0;
    mpz_set_ui(product, 1);
    for (uint32_t i = 0; balance->weights && i < parts.choices.count; i++)
        zeros += multiply_unless_zero(product, balance->weights[parts.choices.items[i]]);
    for (uint32_t i = 0; balance->weights && i < parts.free.count; i++)
        zeros += multiply_unless_zero(product, balance->sums + parts.free.items[i]);
    for (uint32_t i = 0; i < parts.children.count; i++)
        zeros += multiply_unless_zero(product, balance->counts[parts.children.items[i]]);
    if (!balance->weights && parts.free.count) mpz_mul_2exp(product, product, parts.free.count);
    return zeros;
}

static mpz_srcptr count_node(const Balance *balance, uint32_t node) {
    const Conjunction parts = form_parts(balance->form, node);
    mpz_ptr count = balance->scratch;
    if (form_is_or(balance->form, node)) {
        mpz_set_ui(count, 0);
        for (uint32_t i = 0; i < parts.children.count; i++)
            mpz_add(count, count, balance->counts[parts.children.items[i]]);
    } else if (!balance->weights && !parts.free.count && parts.children.count == 1) {
        return balance->counts[parts.children.items[0]];
    } else if (multiply_out(balance, parts, count)) {
        mpz_set_ui(count, 0);
    }
    return integer_keep(balance->scope, count);
}

static Balance count_up(Scope *scope, const Form *form, const mpz_srcptr *weights) {
    Balance balance = {scope, form, weights, .counts = NEW(scope, mpz_srcptr, form->nodes.count),
                       .scratch = integers_new(scope, 3)};
    if (weights) balance.sums = integers_new(scope, form->inputs);
    for (size_t i = 0; weights && i < form->inputs; i++) mpz_add(balance.sums + i, weights[2 * i], weights[2 * i + 1]);
    bool *live = form_live_nodes(scope, form);
    for (uint32_t node = 0; node <= form->root; node++) {
        if (node % NODES_PER_POLL == 0) scope_poll(scope);
        if (live[node]) balance.counts[node] = count_node(&balance, node);
    }
    scope_release(live);
    return balance;
}

const mpz_srcptr *form_counts(Scope *scope, const Form *form, const mpz_srcptr *weights) {
    return count_up(scope, form, weights).counts;
}

/* ---- Down ---- */

/* Few nodes wait for their turn at a time, so their numbers are used again. */
static mpz_ptr derivative_of(Balance *balance, uint32_t node) {
    if (balance->derivatives[node]) return balance->derivatives[node];
    mpz_ptr derivative = balance->derivatives[node] = spares_take(&balance->spares);
    mpz_set_ui(derivative, 0);
    return derivative;
}

static void pass_on(Balance *balance, uint32_t child, mpz_srcptr amount) {
    mpz_ptr derivative = derivative_of(balance, child);
    mpz_add(derivative, derivative, amount);
}

/* Where weights cancel, the node counts 0 but an input may still have a marginal: only within the one factor of 0. */
static void descend_into_zero(Balance *balance, Conjunction parts, mpz_srcptr derivative) {
    mpz_ptr rest = balance->scratch;
    if (multiply_out(balance, parts, rest) > 1) return;
    mpz_mul(rest, rest, derivative);
    for (uint32_t i = 0; balance->weights && i < parts.free.count; i++) {
        const uint32_t input = parts.free.items[i];
        if (!mpz_sgn(balance->sums + input))
            mpz_addmul(balance->marginals + input, rest, balance->weights[choice_of(input, true)]);
    }
    for (uint32_t i = 0; i < parts.children.count; i++) {
        if (!mpz_sgn(balance->counts[parts.children.items[i]])) pass_on(balance, parts.children.items[i], rest);
    }
}

/* All solutions through the node have its choices, and leave its free inputs free. */
static void credit_inputs(Balance *balance, Conjunction parts, mpz_srcptr count, mpz_srcptr derivative) {
    bool wanted = parts.free.count;
    for (uint32_t i = 0; i < parts.choices.count; i++) wanted |= choice_value(parts.choices.items[i]);
    if (!wanted) return;
    mpz_ptr through = balance->scratch;
    mpz_mul(through, count, derivative);
    for (uint32_t i = 0; i < parts.choices.count; i++) {
        mpz_ptr marginal = balance->marginals + choice_input(parts.choices.items[i]);
        if (choice_value(parts.choices.items[i])) mpz_add(marginal, marginal, through);
    }
    for (uint32_t i = 0; i < parts.free.count; i++) {
        mpz_ptr sum = balance->free_counts + parts.free.items[i];
        mpz_add(sum, sum, through);
    }
}

static void descend(Balance *balance, uint32_t node, mpz_srcptr derivative) {
    const Conjunction parts = form_parts(balance->form, node);
    mpz_srcptr count = balance->counts[node];
    const bool is_or = form_is_or(balance->form, node);
    if (!is_or && !mpz_sgn(count)) {
        descend_into_zero(balance, parts, derivative);
        return;
    }
    credit_inputs(balance, parts, count, derivative);
    for (uint32_t i = 0; i < parts.children.count; i++) {
        const uint32_t child = parts.children.items[i];
        if (is_or || balance->counts[child] == count) {
            pass_on(balance, child, derivative);
        } else {
            mpz_divexact(balance->scratch, count, balance->counts[child]);
            mpz_addmul(derivative_of(balance, child), derivative, balance->scratch);
        }
    }
}

static void share_free_counts(const Balance *balance) {
    for (uint32_t input = 0; input < balance->form->inputs; input++) {
        mpz_ptr count = balance->free_counts + input, marginal = balance->marginals + input;
        if (!mpz_sgn(count)) continue;
        if (balance->weights) {
            mpz_divexact(count, count, balance->sums + input);
            mpz_addmul(marginal, count, balance->weights[choice_of(input, true)]);
        } else {
            mpz_tdiv_q_2exp(count, count, 1);
            mpz_add(marginal, marginal, count);
        }
    }
}

static void count_down(Balance *balance, mpz_ptr marginals) {
    const Form *form = balance->form;
    for (uint32_t input = 0; input < form->inputs; input++) mpz_set_ui(marginals + input, 0);
    balance->marginals = marginals;
    balance->spares = (Spares){balance->scope, .limbs = mpz_size(balance->counts[form->root])};
    balance->free_counts = integers_new(balance->scope, form->inputs);
    balance->derivatives = NEW(balance->scope, mpz_ptr, form->nodes.count);
    mpz_set_ui(derivative_of(balance, form->root), 1);
    for (uint32_t node = form->root; node > FORM_TRUE; node--) {
        if (node % NODES_PER_POLL == 0) scope_poll(balance->scope);
        if (!balance->derivatives[node]) continue;
        descend(balance, node, balance->derivatives[node]);
        if (!balance->keeps_derivatives) spares_give(&balance->spares, balance->derivatives[node]);
    }
    share_free_counts(balance);
}

void form_weigh(Scope *scope, const Form *form, const mpz_srcptr *weights, mpz_ptr count, mpz_ptr marginals) {
    Scope *inner = scope_open(scope);
    Balance balance = count_up(inner, form, weights);
    if (marginals) count_down(&balance, marginals);
    mpz_set(count, balance.counts[form->root]);
    scope_close(inner);
}

WeighedForm form_weigh_nodes(Scope *scope, const Form *form, const mpz_srcptr *weights, mpz_ptr marginals) {
    Balance balance = count_up(scope, form, weights);
    balance.keeps_derivatives = true;
    count_down(&balance, marginals);
    return (WeighedForm){form, weights, balance.counts, (const mpz_srcptr *)balance.derivatives};
}

#include "support/scope_parts.h"

#include <assert.h>
#include <stdlib.h>

typedef struct {
    Scope scope;
    Control control;
} Fork;

Scope *scope_create(Limits limits) {
    Fork *fork = calloc(1, sizeof *fork);
    if (!fork) return NULL;
    fork->control.limits = limits;
    pthread_mutex_init(&fork->control.lock, NULL);
    pthread_cond_init(&fork->control.resumed, NULL);
    fork->scope.control = &fork->control;
    fork->scope.owns_control = true;
    return &fork->scope;
}

static Scope *adopt(Scope *parent, Scope *child) {
    assert(scope_is_mine(parent));
    if (!child) scope_fail_for_memory(parent);
    child->parent = parent;
    child->next_sibling = parent->first_child;
    if (child->next_sibling) child->next_sibling->previous_sibling = child;
    parent->first_child = child;
    return child;
}

Scope *scope_open(Scope *parent) {
    Scope *child = adopt(parent, calloc(1, sizeof *child));
    child->control = parent->control;
    return child;
}

Scope *scope_fork(Scope *parent, Limits limits) {
    Scope *child = adopt(parent, scope_create(limits));
    child->control->parent = parent->control;
    return child;
}

static void detach(Scope *scope) {
    if (scope->next_sibling) scope->next_sibling->previous_sibling = scope->previous_sibling;
    if (scope->previous_sibling) {
        scope->previous_sibling->next_sibling = scope->next_sibling;
    } else if (scope->parent) {
        scope->parent->first_child = scope->next_sibling;
    }
}

static void destroy(Scope *scope) {
    for (Scope *child = scope->first_child, *next = NULL; child; child = next) {
        next = child->next_sibling;
        destroy(child);
    }
    for (const Deferred *call = scope->deferred; call; call = call->next) call->cleanup(call->object);
    scope_free_memory(scope);
    if (scope->owns_control) {
        pthread_mutex_destroy(&scope->control->lock);
        pthread_cond_destroy(&scope->control->resumed);
    }
    free(scope);
}

void scope_close(Scope *scope) {
    if (!scope) return;
    detach(scope);
    destroy(scope);
}

void scope_defer(Scope *scope, void (*cleanup)(void *), void *object) {
    Deferred *call = scope_try_allocate(scope, 1, sizeof *call);
    if (!call) {
        cleanup(object);
        scope_fail_for_memory(scope);
    }
    *call = (Deferred){scope->deferred, cleanup, object};
    scope->deferred = call;
}

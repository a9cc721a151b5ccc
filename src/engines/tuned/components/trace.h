/* The trace of a search is a compiled form (Huang and Darwiche, 2007). While one is taken, the numbers that the search
 * multiplies, adds and caches are not counts but nodes of that form; FORM_FALSE and FORM_TRUE happen to be 0 and 1. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_TRACE_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_TRACE_H

#include "engines/tuned/components/stubs.h"

typedef struct Trace Trace;
/* One for each thread. */
typedef struct Tracer Tracer;

/* The formula watches a literal for each input of the form, or NO_LITERAL for a hidden one, and those define its other
 * shown variables. It gets other weights, by which a search notices just the watched variables. */
Trace *trace_new(Scope *scope, Formula *formula, Form *form);
/* Sets the form's root, from the node that the search ends with. */
void trace_finish(Scope *scope, const Trace *trace, mpz_srcptr node);

Tracer *tracer_new(Scope *scope, Trace *trace);
/* Begins a branch, with the watched literals that it has made true and the shown variables that it has left in no
 * constraint. Branches nest. */
void tracer_open(Tracer *tracer, Literal decision, Span assigned, Span loose);
void tracer_add_component(Tracer *tracer, mpz_srcptr node);
void tracer_close(Tracer *tracer, mpz_ptr node);
/* Makes the sum the OR of itself and the branch. With a NULL tracer, both are counts and it adds them. */
void tracer_add_branch(Tracer *tracer, mpz_ptr sum, mpz_srcptr branch);
/* The stubs belong to the trace's form. */
void tracer_add_stub(Tracer *tracer, Stubs *stubs, const Stub *stub, mpz_ptr node);
/* Forgets the open branches. */
void tracer_reset(Tracer *tracer);

#endif

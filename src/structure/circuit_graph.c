#include "structure/circuit_graph.h"

CircuitGraph circuit_gate_graph(Scope *scope, const Circuit *circuit) {
    uint32_t *vertices = NEW(scope, uint32_t, circuit_node_count(circuit));
    uint32_t *nodes = NEW(scope, uint32_t, circuit_node_count(circuit));
    GraphEdge *edges = NEW(scope, GraphEdge, circuit->operands.count);
    uint32_t vertex_count = 0;
    size_t edge_count = 0;
    for (uint32_t index = 0; index < circuit_node_count(circuit); index++) {
        const Node *node = circuit_node(circuit, index);
        vertices[index] = NO_INDEX;
        if (!node_is_gate(node)) continue;
        for (uint32_t place = 0; place < node->operand_count; place++) {
            const uint32_t operand = vertices[literal_node(circuit_operands(circuit, node)[place])];
            if (operand != NO_INDEX) edges[edge_count++] = (GraphEdge){{operand, vertex_count}};
        }
        nodes[vertex_count] = index;
        vertices[index] = vertex_count++;
    }
    const Graph graph = graph_from_edges(scope, vertex_count, edges, edge_count);
    scope_release(edges);
    return (CircuitGraph){graph, vertices, nodes};
}

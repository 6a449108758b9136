// Breadth-first search and Dijkstra's algorithm: adjacency lists, a queue and a binary heap.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Edge struct {
	to, length int
}

type Visit struct {
	node, distance int
}

type Heap struct {
	visits []Visit
}

func (h *Heap) push(visit Visit) {
	h.visits = append(h.visits, visit)
	for i := len(h.visits) - 1; i > 0; {
		parent := (i - 1) / 2
		if h.visits[parent].distance <= h.visits[i].distance {
			break
		}
		h.visits[parent], h.visits[i] = h.visits[i], h.visits[parent]
		i = parent
	}
}

func (h *Heap) pop() Visit {
	top, last := h.visits[0], len(h.visits)-1
	h.visits[0] = h.visits[last]
	h.visits = h.visits[:last]
	for i := 0; 2*i+1 < last; {
		child := 2*i + 1
		if child+1 < last && h.visits[child+1].distance < h.visits[child].distance {
			child++
		}
		if h.visits[i].distance <= h.visits[child].distance {
			break
		}
		h.visits[child], h.visits[i] = h.visits[i], h.visits[child]
		i = child
	}
	return top
}

func totalHops(graph [][]Edge, source int) int {
	seen := make([]bool, len(graph))
	seen[source] = true
	queue := []Visit{{source, 0}}
	total := 0
	for len(queue) > 0 {
		visit := queue[0]
		queue = queue[1:]
		total += visit.distance
		for _, edge := range graph[visit.node] {
			if !seen[edge.to] {
				seen[edge.to] = true
				queue = append(queue, Visit{edge.to, visit.distance + 1})
			}
		}
	}
	return total
}

func totalDistance(graph [][]Edge, source int) int {
	best := make([]int, len(graph))
	for i := range best {
		best[i] = 1 << 60
	}
	best[source] = 0
	var heap Heap
	heap.push(Visit{source, 0})
	total := 0
	for len(heap.visits) > 0 {
		visit := heap.pop()
		if visit.distance > best[visit.node] {
			continue
		}
		total += visit.distance
		for _, edge := range graph[visit.node] {
			if distance := visit.distance + edge.length; distance < best[edge.to] {
				best[edge.to] = distance
				heap.push(Visit{edge.to, distance})
			}
		}
	}
	return total
}

func main() {
	const nodes = 50_000
	graph := make([][]Edge, nodes)
	for i := 0; i < 4*nodes; i++ {
		from := randomBelow(nodes)
		to := randomBelow(nodes)
		length := 1 + randomBelow(100)
		graph[from] = append(graph[from], Edge{to, length})
		graph[to] = append(graph[to], Edge{from, length})
	}
	for source := 0; source < 20; source++ {
		fmt.Println(totalHops(graph, source), totalDistance(graph, source))
	}
}

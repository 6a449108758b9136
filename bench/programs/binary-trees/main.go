// Many short-lived trees beside a long-lived one: allocation and release of small nodes.
package main

import "fmt"

type Node struct {
	left, right *Node
}

func build(depth int) *Node {
	if depth == 0 {
		return &Node{}
	}
	return &Node{left: build(depth - 1), right: build(depth - 1)}
}

func count(node *Node) int {
	if node.left == nil {
		return 1
	}
	return 1 + count(node.left) + count(node.right)
}

func main() {
	const deepest = 16
	fmt.Println(count(build(deepest + 1)))
	longLived := build(deepest)
	for depth := 4; depth <= deepest; depth += 2 {
		trees := 1 << (deepest - depth + 4)
		nodes := 0
		for i := 0; i < trees; i++ {
			nodes += count(build(depth))
		}
		fmt.Println(depth, trees, nodes)
	}
	fmt.Println(count(longLived))
}

// A balanced tree that copies its path on each insertion, with old versions kept: shared nodes.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Node struct {
	key, value, height int
	left, right        *Node
}

func height(node *Node) int {
	if node == nil {
		return 0
	}
	return node.height
}

// join makes a node with the entry of from, and new children.
func join(left, from, right *Node) *Node {
	return &Node{from.key, from.value, 1 + max(height(left), height(right)), left, right}
}

func balance(left, from, right *Node) *Node {
	if height(left) > height(right)+1 {
		inner := left.right
		if height(left.left) >= height(inner) {
			return join(left.left, left, join(inner, from, right))
		}
		return join(join(left.left, left, inner.left), inner, join(inner.right, from, right))
	}
	if height(right) > height(left)+1 {
		inner := right.left
		if height(right.right) >= height(inner) {
			return join(join(left, from, inner), right, right.right)
		}
		return join(join(left, from, inner.left), inner, join(inner.right, right, right.right))
	}
	return join(left, from, right)
}

func insert(node *Node, key, value int) *Node {
	switch {
	case node == nil:
		return &Node{key: key, value: value, height: 1}
	case key < node.key:
		return balance(insert(node.left, key, value), node, node.right)
	case key > node.key:
		return balance(node.left, node, insert(node.right, key, value))
	}
	return &Node{key, value, node.height, node.left, node.right}
}

func lookUp(node *Node, key int) int {
	for node != nil {
		switch {
		case key < node.key:
			node = node.left
		case key > node.key:
			node = node.right
		default:
			return node.value
		}
	}
	return 0
}

func main() {
	const keys = 50_000
	var versions [64]*Node
	var tree *Node
	total := 0
	for i := 0; i < 300_000; i++ {
		tree = insert(tree, randomBelow(keys), i)
		if i%100 == 0 {
			versions[i/100%len(versions)] = tree
		}
		old := versions[randomBelow(len(versions))]
		total += lookUp(old, randomBelow(keys))
	}
	fmt.Println(height(tree), total)
}

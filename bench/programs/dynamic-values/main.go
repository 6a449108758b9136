// The core of the OrgLang interpreter: a tree walked with dynamically typed values, some of them substrings.
package main

import "fmt"

// A Value is an int, a string or a []Value.
type Value any

type Node any

type (
	Literal struct{ value Value }
	Operand struct{}
	Add     struct{ left, right Node }
	Item    struct{ table, index Node }
	Tail    struct{ text Node }
	Choose  struct{ test, then, otherwise Node }
	Recur   struct{ argument Node }
)

// size is what any value counts as in arithmetic.
func size(value Value) int {
	switch value := value.(type) {
	case int:
		return value
	case string:
		return len(value)
	}
	return len(value.([]Value))
}

func evaluate(expression Node, body Node, operand Value) Value {
	switch node := expression.(type) {
	case *Literal:
		return node.value
	case *Operand:
		return operand
	case *Add:
		return size(evaluate(node.left, body, operand)) + size(evaluate(node.right, body, operand))
	case *Item:
		return evaluate(node.table, body, operand).([]Value)[size(evaluate(node.index, body, operand))]
	case *Tail:
		return evaluate(node.text, body, operand).(string)[1:]
	case *Choose:
		if size(evaluate(node.test, body, operand)) > 0 {
			return evaluate(node.then, body, operand)
		}
		return evaluate(node.otherwise, body, operand)
	}
	return evaluate(body, body, evaluate(expression.(*Recur).argument, body, operand))
}

// The Fibonacci number of a text's length.
func main() {
	text := ""
	for range 32 {
		text += "x"
	}
	operand := &Operand{}
	shorter := &Tail{operand}
	bases := &Literal{[]Value{0, 1}}
	both := &Add{&Recur{shorter}, &Recur{&Tail{shorter}}}
	body := &Choose{&Add{operand, &Literal{-1}}, both, &Item{bases, operand}}
	fmt.Println(size(evaluate(body, body, text)))
}

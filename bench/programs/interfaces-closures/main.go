// Expression trees run through interface methods, then as nested closures: indirect calls.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

const mask = 1<<20 - 1

type Expression interface {
	evaluate(x int) int
	compile() func(int) int
}

type Constant struct {
	value int
}

func (c Constant) evaluate(x int) int {
	return c.value
}

func (c Constant) compile() func(int) int {
	return func(x int) int { return c.value }
}

type Variable struct{}

func (Variable) evaluate(x int) int {
	return x
}

func (Variable) compile() func(int) int {
	return func(x int) int { return x }
}

type Sum struct {
	left, right Expression
}

func (s *Sum) evaluate(x int) int {
	return (s.left.evaluate(x) + s.right.evaluate(x)) & mask
}

func (s *Sum) compile() func(int) int {
	left, right := s.left.compile(), s.right.compile()
	return func(x int) int { return (left(x) + right(x)) & mask }
}

type Product struct {
	left, right Expression
}

func (p *Product) evaluate(x int) int {
	return p.left.evaluate(x) * p.right.evaluate(x) & mask
}

func (p *Product) compile() func(int) int {
	left, right := p.left.compile(), p.right.compile()
	return func(x int) int { return left(x) * right(x) & mask }
}

func randomExpression(depth int) Expression {
	if depth == 0 {
		if randomBelow(2) == 0 {
			return Variable{}
		}
		return Constant{randomBelow(1000)}
	}
	left := randomExpression(depth - 1)
	right := randomExpression(randomBelow(depth))
	if randomBelow(3) == 0 {
		return &Product{left, right}
	}
	return &Sum{left, right}
}

func forEach(limit int, visit func(int)) {
	for x := 0; x < limit; x++ {
		visit(x)
	}
}

func main() {
	walked, compiled := 0, 0
	for round := 0; round < 16000; round++ {
		expression := randomExpression(8)
		forEach(100, func(x int) { walked += expression.evaluate(x) })
		function := expression.compile()
		forEach(100, func(x int) { compiled += function(x + round) })
	}
	fmt.Println(walked, compiled)
}

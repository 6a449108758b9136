// A stack machine that counts Collatz steps: a switch in a loop, with a slice as the stack.
package main

import "fmt"

type Opcode uint8

const (
	Push Opcode = iota
	Load
	Store
	Add
	Multiply
	ShiftRight
	And
	Less
	Jump
	JumpIfZero
	Halt
)

type Instruction struct {
	opcode  Opcode
	operand int
}

type Machine struct {
	stack     []int
	variables [8]int
}

func (m *Machine) push(value int) {
	m.stack = append(m.stack, value)
}

func (m *Machine) pop() int {
	value := m.stack[len(m.stack)-1]
	m.stack = m.stack[:len(m.stack)-1]
	return value
}

func (m *Machine) run(code []Instruction) int {
	next := 0
	for {
		instruction := code[next]
		next++
		switch instruction.opcode {
		case Push:
			m.push(instruction.operand)
		case Load:
			m.push(m.variables[instruction.operand])
		case Store:
			m.variables[instruction.operand] = m.pop()
		case Add:
			right, left := m.pop(), m.pop()
			m.push(left + right)
		case Multiply:
			right, left := m.pop(), m.pop()
			m.push(left * right)
		case ShiftRight:
			right, left := m.pop(), m.pop()
			m.push(left >> right)
		case And:
			right, left := m.pop(), m.pop()
			m.push(left & right)
		case Less:
			right, left := m.pop(), m.pop()
			if left < right {
				m.push(1)
			} else {
				m.push(0)
			}
		case Jump:
			next = instruction.operand
		case JumpIfZero:
			if m.pop() == 0 {
				next = instruction.operand
			}
		case Halt:
			return m.pop()
		}
	}
}

func main() {
	const start, value, steps = 0, 1, 2
	code := []Instruction{
		// 0: while start < 110,000
		{Load, start}, {Push, 110_000}, {Less, 0}, {JumpIfZero, 33},
		// 4: start++
		{Load, start}, {Push, 1}, {Add, 0}, {Store, start},
		// 8: value = start
		{Load, start}, {Store, value},
		// 10: while 1 < value
		{Push, 1}, {Load, value}, {Less, 0}, {JumpIfZero, 0},
		// 14: steps++
		{Load, steps}, {Push, 1}, {Add, 0}, {Store, steps},
		// 18: if value is odd
		{Load, value}, {Load, value}, {Push, 1}, {And, 0}, {JumpIfZero, 29},
		// 23: value = 3*value + 1
		{Push, 3}, {Multiply, 0}, {Push, 1}, {Add, 0}, {Store, value}, {Jump, 10},
		// 29: else value >>= 1
		{Push, 1}, {ShiftRight, 0}, {Store, value}, {Jump, 10},
		// 33: return steps
		{Load, steps}, {Halt, 0},
	}
	var machine Machine
	fmt.Println(machine.run(code))
}

// A bytecode machine that follows Collatz chains: one large switch, state in locals, and a few cold calls.
package main

import "fmt"

type Opcode uint8

const (
	opPush Opcode = iota
	opLoad
	opStore
	opIncrement
	opDuplicate
	opAdd
	opSubtract
	opMultiply
	opAnd
	opShiftRight
	opJump
	opJumpIfZero
	opJumpIfLess
	opCall
	opReturn
	opEmit
	opSample
	opHalt
)

type Instruction struct {
	opcode  Opcode
	operand int32
}

type Log struct {
	values []int
	hash   int
}

func (l *Log) emit(value, steps int) {
	l.values = append(l.values, value)
	l.sample(steps)
}

func (l *Log) sample(extra int) {
	for _, value := range l.values {
		l.hash = (l.hash*31 + value + extra) % 1000000007
	}
}

func run(code []Instruction, log *Log) int {
	stack, variables, returns := make([]int, 64), make([]int, 8), make([]int, 16)
	counter, top, depth := 0, 0, 0
	for steps := 1; ; steps++ {
		opcode, operand := code[counter].opcode, int(code[counter].operand)
		counter++
		switch opcode {
		case opPush:
			stack[top], top = operand, top+1
		case opLoad:
			stack[top], top = variables[operand], top+1
		case opStore:
			top--
			variables[operand] = stack[top]
		case opIncrement:
			variables[operand]++
		case opDuplicate:
			stack[top], top = stack[top-1], top+1
		case opAdd:
			top--
			stack[top-1] += stack[top]
		case opSubtract:
			top--
			stack[top-1] -= stack[top]
		case opMultiply:
			top--
			stack[top-1] *= stack[top]
		case opAnd:
			top--
			stack[top-1] &= stack[top]
		case opShiftRight:
			stack[top-1] >>= operand
		case opJump:
			counter = operand
		case opJumpIfZero:
			if top--; stack[top] == 0 {
				counter = operand
			}
		case opJumpIfLess:
			if top -= 2; stack[top] < stack[top+1] {
				counter = operand
			}
		case opCall:
			returns[depth], depth, counter = counter, depth+1, operand
		case opReturn:
			depth--
			counter = returns[depth]
		case opEmit:
			top--
			log.emit(stack[top], steps)
		case opSample:
			log.sample(variables[operand])
		case opHalt:
			return steps
		}
	}
}

var program = []Instruction{
	// 0: the variables are the start, the value, the chain's length, the record and the total length.
	{opPush, 1}, {opStore, 0},
	{opLoad, 0}, {opStore, 1}, {opPush, 0}, {opStore, 2}, // 2
	{opLoad, 1}, {opPush, 1}, {opSubtract, 0}, {opJumpIfZero, 13}, {opCall, 33}, // 6
	{opIncrement, 2}, {opJump, 6},
	// 13: report a chain that equals or beats the record, which is rare.
	{opLoad, 2}, {opLoad, 3}, {opJumpIfLess, 21}, {opLoad, 2}, {opStore, 3},
	{opLoad, 0}, {opEmit, 0}, {opSample, 3},
	{opLoad, 4}, {opLoad, 2}, {opAdd, 0}, {opStore, 4}, {opIncrement, 0}, // 21
	{opLoad, 0}, {opPush, 100000}, {opJumpIfLess, 2},
	{opLoad, 4}, {opEmit, 0}, {opSample, 0}, {opHalt, 0}, // 29
	// 33: one step of the chain.
	{opLoad, 1}, {opDuplicate, 0}, {opPush, 1}, {opAnd, 0}, {opJumpIfZero, 42},
	{opPush, 3}, {opMultiply, 0}, {opPush, 1}, {opAdd, 0},
	{opShiftRight, 1}, {opStore, 1}, {opReturn, 0}, // 42
}

func main() {
	log := &Log{}
	steps := run(program, log)
	fmt.Println(steps, len(log.values), log.hash)
}

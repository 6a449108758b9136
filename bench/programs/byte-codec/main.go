// Packets converted between byte orders: words read and written a byte at a time.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

const packetSize = 24

// The little-endian functions have a hint that lets them check their bounds once. The big-endian ones have none.
func readLittle64(b []byte) uint64 {
	_ = b[7]
	return uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
		uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
}

func writeLittle64(b []byte, word uint64) {
	_ = b[7]
	b[0] = byte(word)
	b[1] = byte(word >> 8)
	b[2] = byte(word >> 16)
	b[3] = byte(word >> 24)
	b[4] = byte(word >> 32)
	b[5] = byte(word >> 40)
	b[6] = byte(word >> 48)
	b[7] = byte(word >> 56)
}

func readBig32(b []byte, at int) uint32 {
	return uint32(b[at])<<24 | uint32(b[at+1])<<16 | uint32(b[at+2])<<8 | uint32(b[at+3])
}

func writeBig32(b []byte, word uint32) {
	b[0] = byte(word >> 24)
	b[1] = byte(word >> 16)
	b[2] = byte(word >> 8)
	b[3] = byte(word)
}

// On the wire, a packet is a little-endian time and reading, then a big-endian sensor and sequence number.
// The archive holds the big-endian pair first, and each time as a difference from the one before.
func archive(to, from []byte, batch uint32) {
	var previous uint64 = 0
	for at := 0; at+packetSize <= len(from); at += packetSize {
		time, reading := readLittle64(from[at:]), readLittle64(from[at+8:])
		sensor, sequence := readBig32(from, at+16), readBig32(from, at+20)
		writeBig32(to[at:], sequence+batch)
		writeBig32(to[at+4:], sensor)
		writeLittle64(to[at+8:], time-previous)
		writeLittle64(to[at+16:], reading)
		previous = time
	}
}

func checksum(data []byte, hash uint64) uint64 {
	for len(data) >= 8 {
		hash = (hash<<5 | hash>>59) + readLittle64(data)
		data = data[8:]
	}
	return hash
}

func main() {
	wire, stored := make([]byte, 2000*packetSize), make([]byte, 2000*packetSize)
	for i := range wire {
		wire[i] = byte(randomBelow(256))
	}
	var hash uint64 = 0
	for batch := range 12000 {
		archive(stored, wire, uint32(batch))
		hash = checksum(stored, hash)
		// Feeding the archive back makes every batch different.
		wire, stored = stored, wire
	}
	fmt.Println(hash, readBig32(wire, 0))
}

// The sieve of Eratosthenes: strided stores into a slice of bytes, and append.
package main

import "fmt"

func primesBelow(limit int) []int {
	composite := make([]bool, limit)
	for i := 2; i*i < limit; i++ {
		if composite[i] {
			continue
		}
		for multiple := i * i; multiple < limit; multiple += i {
			composite[multiple] = true
		}
	}
	var primes []int
	for i := 2; i < limit; i++ {
		if !composite[i] {
			primes = append(primes, i)
		}
	}
	return primes
}

func main() {
	for limit := 100_000; limit <= 4_000_000; limit += 100_000 {
		primes := primesBelow(limit)
		fmt.Println(limit, len(primes), primes[len(primes)-1])
	}
}

// Parcels priced and ranked: tiny methods and closures called indirectly, and large structs passed by value.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Address struct {
	city, street string
	zone, number int
}

type Parcel struct {
	from, to                      Address
	length, width, height, weight int
	value, priority, price, days  int
	fees                          [4]int
}

type Tariff interface {
	charge(weight int) int
}

type Flat struct {
	price int
}

func (f Flat) charge(weight int) int { return f.price }

type ByWeight struct {
	rate int
}

func (b *ByWeight) charge(weight int) int { return weight * b.rate >> 4 }

func quote(parcel Parcel, tariffs []Tariff) Parcel {
	weight := max(parcel.weight, parcel.length*parcel.width*parcel.height>>6)
	for i, tariff := range tariffs {
		fee := tariff.charge(weight)
		parcel.fees[i%4] += fee
		parcel.price += fee
	}
	parcel.days = 1 + (parcel.from.zone ^ parcel.to.zone)
	return parcel
}

// Appends the items that pass the test, so that the caller can reuse its buffer.
func filter[T any](kept, items []T, test func(T) bool) []T {
	for _, item := range items {
		if test(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func shellSort[T any](items []T, less func(a, b T) bool) {
	for gap := len(items) / 3; gap > 0; gap = (gap + 1) / 3 {
		for i := gap; i < len(items); i++ {
			item, j := items[i], i
			for ; j >= gap && less(item, items[j-gap]); j -= gap {
				items[j] = items[j-gap]
			}
			items[j] = item
		}
	}
}

func randomAddress(cities []string) Address {
	return Address{cities[randomBelow(len(cities))], "Mill Lane", randomBelow(8), randomBelow(200)}
}

func main() {
	cities := []string{"Leeds", "Porto", "Ghent", "Tartu", "Bologna"}
	for i := range cities {
		// Built at run time, so that copies of them need counting.
		cities[i] += " depot"
	}
	tariffs := []Tariff{&ByWeight{3}, &ByWeight{5}, Flat{250}, &ByWeight{1}, &ByWeight{9}, &ByWeight{2}}
	parcels := make([]Parcel, 64)
	var urgent []Parcel
	var ranks []int
	revenue, hash := 0, 0
	for round := range 38000 {
		for i := range parcels {
			parcel := Parcel{from: randomAddress(cities), to: randomAddress(cities), priority: i % 4}
			parcel.length, parcel.width, parcel.height, parcel.weight = 10+i, 20, 5+round%9, randomBelow(900)
			parcels[i] = quote(parcel, tariffs)
		}
		urgent = filter(urgent[:0], parcels, func(p Parcel) bool { return p.priority != round%4 })
		ranks = ranks[:0]
		for i := range urgent {
			ranks = append(ranks, i)
		}
		shellSort(ranks, func(a, b int) bool { return urgent[a].days < urgent[b].days })
		shellSort(ranks[:24], func(a, b int) bool { return urgent[a].price > urgent[b].price })
		for _, rank := range ranks[:8] {
			parcel := urgent[rank]
			urgent[rank] = Parcel{}
			revenue += parcel.price
			hash = (hash*31 + len(parcel.to.city) + parcel.fees[1]) & 0xFFFFFFF
		}
		clear(parcels)
	}
	fmt.Println(revenue, hash)
}

// Gray–Scott reaction and diffusion: a nine-point stencil on two fields, reached through a struct.
package main

import "fmt"

type Dish struct {
	width, height, stride int
	food, culture         []float64
	nextFood, nextCulture []float64
	feed, kill            float64
}

// A border of one cell, which never changes, spares the stencil any test for the edge.
func newDish(width, height int) *Dish {
	size := (width + 2) * (height + 2)
	dish := &Dish{width: width, height: height, stride: width + 2, feed: 0.037, kill: 0.06}
	dish.food, dish.nextFood = make([]float64, size), make([]float64, size)
	dish.culture, dish.nextCulture = make([]float64, size), make([]float64, size)
	for i := range size {
		dish.food[i], dish.nextFood[i] = 1, 1
	}
	return dish
}

func (d *Dish) inoculate(left, top int) {
	for y := top; y < top+6; y++ {
		for x := left; x < left+6; x++ {
			d.food[y*d.stride+x] = 0.5
			d.culture[y*d.stride+x] = 0.5
		}
	}
}

func (d *Dish) step() {
	stride := d.stride
	for y := 1; y <= d.height; y++ {
		for x := 1; x <= d.width; x++ {
			i := y*stride + x
			food, culture := d.food[i], d.culture[i]
			foodSides := d.food[i-1] + d.food[i+1] + d.food[i-stride] + d.food[i+stride]
			foodCorners := d.food[i-stride-1] + d.food[i-stride+1] + d.food[i+stride-1] + d.food[i+stride+1]
			cultureSides := d.culture[i-1] + d.culture[i+1] + d.culture[i-stride] + d.culture[i+stride]
			cultureCorners := d.culture[i-stride-1] + d.culture[i-stride+1] +
				d.culture[i+stride-1] + d.culture[i+stride+1]
			foodFlow := 0.2*foodSides + 0.05*foodCorners - food
			cultureFlow := 0.2*cultureSides + 0.05*cultureCorners - culture
			eaten := food * culture * culture
			d.nextFood[i] = food + foodFlow - eaten + d.feed*(1-food)
			d.nextCulture[i] = culture + 0.5*cultureFlow + eaten - (d.feed+d.kill)*culture
		}
	}
	d.food, d.nextFood = d.nextFood, d.food
	d.culture, d.nextCulture = d.nextCulture, d.culture
}

func total(field []float64) float64 {
	result := 0.0
	for _, amount := range field {
		result += amount
	}
	return result
}

func main() {
	dish := newDish(160, 120)
	// Spots all over the dish keep every cell clear of subnormal numbers, which are slow.
	for spot := range 40 {
		dish.inoculate(1+spot*37%150, 1+spot*53%110)
	}
	for range 1800 {
		dish.step()
	}
	fmt.Println(int(total(dish.food)*1000), int(total(dish.culture)*1000))
}

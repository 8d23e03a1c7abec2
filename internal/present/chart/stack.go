package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Stack is several figures, from the top down.
type Stack []Figure

// Size implements [Figure].
func (s Stack) Size() (width, height vg.Length) {
	for _, figure := range s {
		w, h := figure.Size()
		width, height = max(width, w), height+h
	}
	return width, height
}

// Draw implements [Figure].
func (s Stack) Draw(c draw.Canvas) {
	for _, figure := range s {
		_, height := figure.Size()
		c.Min.Y = c.Max.Y - height
		figure.Draw(c)
		c.Max.Y = c.Min.Y
	}
}

package phasor

// Norm returns |z|².
func Norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale returns z times a real factor, in half the multiplications of a complex product.
func Scale(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }

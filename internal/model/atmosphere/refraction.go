// Package atmosphere has the refraction and the opacity of the air at radio wavelengths.
package atmosphere

import "math"

// The scale heights of dry air and of water vapour, in Earth radii.
const dryHeight, wetHeight = 8.0 / 6371, 2.0 / 6371

// Air is the state of the air at the antenna: partial pressures in hPa, and the temperature in kelvin.
type Air struct{ Dry, Vapour, Temperature float64 }

// FromWeather takes the total pressure in hPa, the temperature in °C and the humidity over water as a fraction.
func FromWeather(pressure, celsius, humidity float64) Air {
	vapour := humidity * 6.112 * math.Exp(17.62*celsius/(243.12+celsius)) // Magnus's formula
	return Air{Dry: pressure - vapour, Vapour: vapour, Temperature: celsius + 273.15}
}

// Refraction returns how much higher than its true elevation a source appears. It is N tan z, for a refractivity
// 10⁶ N = 77.689 p/T + 71.2952 e/T + 375463 e/T², lessened toward the horizon by the Earth's curvature.
func (a Air) Refraction(elevation float64) (bending float64) {
	dry := 77.689e-6 * a.Dry / a.Temperature
	wet := (71.2952e-6 + 375463e-6/a.Temperature) * a.Vapour / a.Temperature
	for range 3 { // the ray's mean elevation is half way between the true and the apparent
		mean := elevation + bending/2
		bending = math.Cos(mean) * (dry*airMass(mean, dryHeight) + wet*airMass(mean, wetHeight))
	}
	return bending
}

// airMass is 1/sin E corrected for the Earth's curvature, to first order in the gas's scale height. It stays finite at
// the horizon, where it is a fifth too small.
func airMass(elevation, height float64) float64 {
	sin := math.Sin(elevation)
	return 2 / (sin + math.Sqrt(sin*sin+4*height))
}

// Package fit finds the dish, and the disturbances of the night, that together best explain complex rasters.
//
// # Model
//
// One surface, in metres, serves any number of observations. Each observation has its own illumination, feed offsets
// and disturbances. With B the dish's beam, the sample taken at time t in direction n is
//
//	V = [ g(t)·B(n + δ(t)) + Σ s·exp(ik p·n) ] / (1 + Σ ρ·exp(ik q·n))
//	d = drift(t)·C(V) + noise, recorded as d + β·conj(d)
//
// g is the gain and phase of the weather, δ the pointing that the encoders miss (wind, lag and backlash), s a stray ray,
// ρ an echo in the reference horn, C the receiver's compression and β its I/Q image.
//
// # Cost
//
// The cost is minus twice the logarithm of the posterior density: the squared residuals over the noise's variance, plus
// a Gaussian prior on every parameter. The parameters are of three kinds.
//
//   - The dish's are coefficients of fixed functions on the aperture (see block). The prior variance of each class of
//     them, such as the panels' waviness of one degree, is learnt from the data.
//   - The functions of time are Gaussian processes, whose rms and correlation time are learnt by maximum likelihood. They
//     are never explicit unknowns: a Kalman filter whitens the residual in linear time (see filter).
//   - The rest are terms with a few parameters each (see term), which are found in the residual.
//
// Jitter is the part of the gain and phase that has no memory from one sample to the next. Where it is plain, the dish
// itself can imitate a weak term, so a term must then also show in the part of the residual that lies beyond the dish.
//
// The dish absorbs part of the weather, so the residual alone would understate it. The filter learns from the residual
// plus a draw of the dish's own error (see system.draw).
//
// Everything but the panels' planes and the taper starts switched off, and is kept only if it is significant. The cost
// is minimised by Gauss-Newton steps, each solved by preconditioned conjugate gradients.
//
// The same Hessian gives the uncertainty of the moves, and splits it by cause. Results do not depend on the number of
// cores.
package fit

// Package fits reads and writes the part of the FITS standard that holo needs: it writes two-dimensional
// floating-point images, and reads images of any type and the numeric columns of binary tables.
package fits

package fits

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// An Image is a two-dimensional array to be written.
type Image struct {
	Name          string    // EXTNAME; may be empty for the first image
	Width, Height int       // the lengths of axes 1 and 2
	Pixels        []float64 // axis 1 fastest; NaN where undefined
	Double        bool      // store 64 bits a pixel in place of 32
	Header        Header    // besides the cards that describe the array, which Write adds
}

// Write writes a FITS file whose primary array is the first image and whose extensions are the others.
func Write(w io.Writer, images ...Image) error {
	if len(images) == 0 {
		return errors.New("a FITS file needs an image")
	}
	for i, image := range images {
		if image.Width < 1 || image.Height < 1 || len(image.Pixels) != image.Width*image.Height {
			return fmt.Errorf("FITS image %d has %d pixels, not %d × %d", i+1, len(image.Pixels), image.Width, image.Height)
		}
		header, err := encodeHeader(image.cards(i == 0))
		if err != nil {
			return err
		}
		if _, err := w.Write(image.appendPixels(header)); err != nil {
			return err
		}
	}
	return nil
}

func (image Image) pixelBytes() int {
	if image.Double {
		return 8
	}
	return 4
}

func (image Image) cards(primary bool) Header {
	cards := Header{
		Text("XTENSION", "IMAGE", ""),
		Integer("BITPIX", -8*image.pixelBytes(), "IEEE floating point"),
		Integer("NAXIS", 2, ""),
		Integer("NAXIS1", image.Width, ""),
		Integer("NAXIS2", image.Height, ""),
	}
	if primary {
		cards[0] = Logical("SIMPLE", true, "")
		cards = append(cards, Logical("EXTEND", true, ""))
	} else {
		cards = append(cards, Integer("PCOUNT", 0, ""), Integer("GCOUNT", 1, ""))
	}
	if image.Name != "" {
		cards = append(cards, Text("EXTNAME", image.Name, ""))
	}
	continued := func(c Card) bool { return c.quoted && len(quotedLines(c.key, c.value)) > 1 }
	if slices.ContainsFunc(image.Header, continued) {
		cards = append(cards, Text("LONGSTRN", "OGIP 1.0", "long strings go on in CONTINUE cards"))
	}
	return append(cards, image.Header...)
}

func encodeHeader(header Header) ([]byte, error) {
	var stored []byte
	for _, card := range header {
		lines, err := card.lines()
		if err != nil {
			return nil, err
		}
		for _, line := range lines {
			stored = fmt.Appendf(stored, "%-80s", line)
		}
	}
	return pad(append(stored, "END"...), ' '), nil
}

func (image Image) appendPixels(stored []byte) []byte {
	stored = slices.Grow(stored, len(image.Pixels)*image.pixelBytes()+blockBytes)
	for _, pixel := range image.Pixels {
		if image.Double {
			stored = binary.BigEndian.AppendUint64(stored, math.Float64bits(pixel))
		} else {
			stored = binary.BigEndian.AppendUint32(stored, math.Float32bits(float32(pixel)))
		}
	}
	return pad(stored, 0)
}

func pad(stored []byte, fill byte) []byte {
	for len(stored)%blockBytes != 0 {
		stored = append(stored, fill)
	}
	return stored
}

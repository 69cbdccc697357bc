package umb

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
)

// Type is the type of a value.
type Type struct {
	Name string `json:"type"`
	Size uint32 `json:"size"` // in bits; 0 for the default
}

const (
	wordBits       = 64
	widestRational = 1 << 16
)

func (t Type) bits() int {
	switch {
	case t.Size > 0:
		return int(t.Size)
	case t.Name == "bool":
		return 1
	case t.Name == "rational":
		return 2 * wordBits
	}
	return wordBits
}

// check returns an error unless values of the type can be read as numbers.
func (t Type) check() error {
	var fits bool
	switch n := t.bits(); t.Name {
	case "bool", "int", "uint":
		fits = n <= wordBits
	case "double":
		fits = n == wordBits
	case "rational":
		fits = n%2 == 0 && n <= widestRational
	default:
		return fmt.Errorf("the type %q is not supported", t.Name)
	}
	if !fits {
		return fmt.Errorf("the type %q is not supported with %d bits", t.Name, t.bits())
	}
	return nil
}

// number reads the value that begins at a bit.
func (t Type) number(data []byte, at int) float64 {
	switch n := t.bits(); t.Name {
	case "bool":
		return float64(min(unsigned(data, at, n), 1))
	case "uint":
		return float64(unsigned(data, at, n))
	case "int":
		return float64(signed(data, at, n))
	case "double":
		return math.Float64frombits(unsigned(data, at, n))
	}
	return rational(data, at, t.bits()/2)
}

// unsigned reads up to 64 bits, the least significant first.
func unsigned(data []byte, at, bits int) (x uint64) {
	if bits == wordBits && at%8 == 0 {
		return binary.LittleEndian.Uint64(data[at/8:])
	}
	for i := range bits {
		x |= uint64(data[(at+i)/8]>>((at+i)%8)&1) << i
	}
	return x
}

func signed(data []byte, at, bits int) int64 {
	spare := wordBits - bits
	return int64(unsigned(data, at, bits)<<spare) >> spare
}

// rational reads a signed numerator and then a denominator, each of some bits. It is NaN if that is 0.
func rational(data []byte, at, bits int) float64 {
	if bits <= wordBits {
		denominator := unsigned(data, at+bits, bits)
		if denominator == 0 {
			return math.NaN()
		}
		return float64(signed(data, at, bits)) / float64(denominator)
	}
	numerator, denominator := wideUnsigned(data, at, bits), wideUnsigned(data, at+bits, bits)
	if denominator.Sign() == 0 {
		return math.NaN()
	}
	if numerator.Bit(bits-1) == 1 {
		numerator.Sub(numerator, new(big.Int).Lsh(big.NewInt(1), uint(bits)))
	}
	x, _ := new(big.Float).SetPrec(wordBits).Quo(new(big.Float).SetInt(numerator),
		new(big.Float).SetInt(denominator)).Float64()
	return x
}

func wideUnsigned(data []byte, at, bits int) *big.Int {
	x := new(big.Int)
	for end := bits; end > 0; end -= wordBits {
		n := min(end, wordBits)
		x.Lsh(x, uint(n)).Or(x, new(big.Int).SetUint64(unsigned(data, at+end-n, n)))
	}
	return x
}

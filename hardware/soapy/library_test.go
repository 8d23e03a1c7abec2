package soapy

import (
	"reflect"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/emulate"
)

func TestBindingMatchesHeaders(t *testing.T) {
	t.Parallel()
	emulate.Headers{Package: "SoapySDR", Debian: "libsoapysdr-dev", Files: []string{"SoapySDR/Device.h", "SoapySDR/Modules.h", "SoapySDR/Version.h"}}.Check(t,
		reflect.TypeFor[library](),
		[]emulate.Struct{
			{Go: reflect.TypeFor[kwargs](), C: "SoapySDRKwargs", Members: "size keys vals"},
			{Go: reflect.TypeFor[span](), C: "SoapySDRRange", Members: "minimum maximum step"},
		},
		[]emulate.Constant{
			{C: "SOAPY_SDR_RX", Go: rx}, {C: "SOAPY_SDR_HAS_TIME", Go: flagHasTime}, {C: "SOAPY_SDR_END_ABRUPT", Go: flagEndAbrupt},
			{C: "SOAPY_SDR_TIMEOUT", Go: codeTimeout}, {C: "SOAPY_SDR_CORRUPTION", Go: codeCorruption}, {C: "SOAPY_SDR_OVERFLOW", Go: codeOverflow},
		})
}

package casa

// A dataType is casacore's code for the type of a value.
type dataType int

const (
	typeBool     dataType = 0
	typeUChar    dataType = 2
	typeShort    dataType = 3
	typeUShort   dataType = 4
	typeInt      dataType = 5
	typeUInt     dataType = 6
	typeFloat    dataType = 7
	typeDouble   dataType = 8
	typeComplex  dataType = 9
	typeDComplex dataType = 10
	typeString   dataType = 11
	typeTable    dataType = 12
	firstArray   dataType = 13 // the arrays follow in the order of the scalars
	lastArray    dataType = 24
	typeRecord   dataType = 25
	typeInt64    dataType = 29
	arrayOfInt64 dataType = 30
)

// bytes returns the size in memory of one number or boolean, and 0 for any other type.
func (t dataType) bytes() int {
	switch t {
	case typeBool, typeUChar:
		return 1
	case typeShort, typeUShort:
		return 2
	case typeInt, typeUInt, typeFloat:
		return 4
	case typeDouble, typeComplex, typeInt64:
		return 8
	case typeDComplex:
		return 16
	}
	return 0
}

// stored returns the bytes that n values take in a file, where booleans are bits.
func (t dataType) stored(n int) int {
	if t == typeBool {
		return (n + 7) / 8
	}
	return n * t.bytes()
}

// element returns the type of an array's elements, or of a scalar itself.
func (t dataType) element() (element dataType, array bool) {
	switch {
	case t == arrayOfInt64:
		return typeInt64, true
	case t >= firstArray && t <= lastArray:
		return t - firstArray, true
	}
	return t, false
}

// A Keyword is a named value of a table or a column. Only text, 32-bit integers and nested keywords are kept.
type Keyword struct {
	Name     string
	Strings  []string // one for a scalar; for a subtable, its path
	Integers []int
	Fields   Keywords

	kind dataType
}

// Keywords are a casacore record.
type Keywords []Keyword

// Get returns the named keyword, which is empty if there is none.
func (k Keywords) Get(name string) Keyword {
	for _, keyword := range k {
		if keyword.Name == name {
			return keyword
		}
	}
	return Keyword{}
}

// Text returns the keyword's first string, or "".
func (k Keyword) Text() string {
	if len(k.Strings) == 0 {
		return ""
	}
	return k.Strings[0]
}

// deepestRecord bounds the nesting of records. A Measurement Set needs four levels.
const deepestRecord = 32

func (s *stream) keywords(depth int) Keywords {
	s.object("TableRecord", 1)
	fields := s.fields(depth)
	s.int() // whether fields may be added
	s.values(fields, depth)
	return fields
}

// fields reads the description of a record.
func (s *stream) fields(depth int) Keywords {
	if depth > deepestRecord {
		s.fail("its keywords are nested more than %d deep", deepestRecord)
	}
	version := s.object("RecordDesc", 2)
	var fields Keywords
	for n := s.count(8); n > 0 && s.err == nil; n-- {
		field := Keyword{Name: s.string(), kind: dataType(s.int())}
		switch _, array := field.kind.element(); {
		case array:
			s.skip()
		case field.kind == typeRecord:
			field.Fields = s.fields(depth + 1)
		case field.kind == typeTable:
			s.string()
		}
		if version > 1 {
			s.string() // a comment
		}
		fields = append(fields, field)
	}
	return fields
}

func (s *stream) values(fields Keywords, depth int) {
	for i := range fields {
		field := &fields[i]
		switch element, array := field.kind.element(); {
		case field.kind == typeRecord && len(field.Fields) == 0:
			field.Fields = s.keywords(depth + 1)
		case field.kind == typeRecord:
			s.values(field.Fields, depth+1)
		case array:
			version := s.object("Array", 3)
			axes := s.axes()
			if s.take(4 * axes); version < 3 {
				s.take(4 * axes) // an origin as well as the shape
			}
			s.elements(field, element, s.uint())
		default:
			s.elements(field, element, 1)
		}
	}
}

func (s *stream) elements(into *Keyword, kind dataType, n int) {
	switch {
	case kind == typeString || kind == typeTable:
		for ; n > 0 && s.err == nil; n-- {
			into.Strings = append(into.Strings, s.string())
		}
	case kind == typeInt || kind == typeUInt:
		for ; n > 0 && s.err == nil; n-- {
			into.Integers = append(into.Integers, s.int())
		}
	case kind.bytes() > 0:
		s.take(kind.stored(n))
	default:
		s.fail("%.40q has the unknown data type %d", into.Name, kind)
	}
}

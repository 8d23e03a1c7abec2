package config

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// text is a value typed after a flag or in a variable, which has no type until its key gives it one.
type text string

// set stores a value from a parsed file, or a text, in the key's field. Nil and empty text unset the key.
func (k Key) set(c *Config, given any) error {
	field := reflect.ValueOf(c).Elem().FieldByIndex(k.index)
	switch {
	case k.isTable() && given == nil: // a YAML table with nothing in it
		return nil
	case k.isTable():
		return fmt.Errorf("%s is a table: give its keys, as in %s", k.Name, nearest(k.Name+".").Name)
	}
	field.SetZero()
	switch {
	case given == nil || given == text(""):
		return nil
	case k.rows:
		if data, err := json.Marshal(given); err != nil || json.Unmarshal(data, field.Addr().Interface()) != nil {
			return fmt.Errorf("%s is not a table that holo saved: name a file with the matching _file key instead", k.Name)
		}
		return nil
	case field.Kind() == reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
		return k.store(field.Elem(), given)
	case field.Kind() == reflect.Slice:
		items := listed(given)
		field.Set(reflect.MakeSlice(field.Type(), len(items), len(items)))
		for i, item := range items {
			if err := k.store(field.Index(i), item); err != nil {
				return err
			}
		}
		return nil
	}
	return k.store(field, given)
}

// listed returns the items of a list. A lone value is a list of one, and text is split at commas.
func listed(given any) []any {
	switch given := given.(type) {
	case []any:
		return given
	case text:
		var items []any
		for item := range strings.SplitSeq(strings.Trim(string(given), "[] "), ",") {
			if item = strings.Trim(item, ` "'`); item != "" {
				items = append(items, text(item))
			}
		}
		return items
	}
	return []any{given}
}

func (k Key) store(field reflect.Value, given any) error {
	var want string
	switch field.Kind() {
	case reflect.String:
		want = k.storeString(field, given)
	case reflect.Bool:
		want = storeBool(field, given)
	default:
		want = k.storeNumber(field, given)
	}
	if want == "" {
		return nil
	}
	verb, shown := "is", fmt.Sprint(given)
	if k.typ.Kind() == reflect.Slice {
		verb = "holds"
	}
	if s, quoted := given.(string); quoted {
		if shown = strconv.Quote(s); field.Kind() != reflect.String {
			want += ", without quotes"
		}
	}
	return fmt.Errorf("%s %s %s: give %s", k.Name, verb, shown, want)
}

// storeString, storeBool and storeNumber return what is wanted in place of a value that will not do, or else "".
func (k Key) storeString(field reflect.Value, given any) (want string) {
	switch given.(type) {
	case string, text, int, int64: // a label may be a bare number
	default:
		return "text in quotes"
	}
	value := fmt.Sprint(given)
	if choices := strings.Fields(k.tag.Get("oneof")); len(choices) > 0 && value != "" {
		i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, strings.TrimSpace(value)) })
		if i < 0 {
			return "one of " + strings.Join(choices, ", ")
		}
		value = choices[i]
	}
	field.SetString(value)
	return ""
}

func storeBool(field reflect.Value, given any) (want string) {
	switch strings.ToLower(fmt.Sprint(given)) {
	case "true", "yes", "on", "1":
		field.SetBool(true)
	case "false", "no", "off", "0":
		field.SetBool(false)
	default:
		return "true or false"
	}
	return ""
}

func (k Key) storeNumber(field reflect.Value, given any) (want string) {
	if _, quoted := given.(string); quoted {
		return "a number"
	}
	spelled := fmt.Sprint(given)
	x, err := strconv.ParseFloat(spelled, 64)
	if err != nil && strings.Contains(spelled, ",") {
		return "one number, with a decimal point"
	}
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return "a finite number, with no unit after it"
	}
	if least, err := strconv.ParseFloat(k.tag.Get("min"), 64); err == nil && x < least {
		return fmt.Sprintf("%g or more", least)
	}
	if bound, err := strconv.ParseFloat(k.tag.Get("above"), 64); err == nil && x <= bound {
		return fmt.Sprintf("more than %g", bound)
	}
	switch {
	case field.CanFloat():
		field.SetFloat(x)
	case x != math.Trunc(x):
		return "a whole number"
	case math.Abs(x) >= 1<<53, field.CanInt() && field.OverflowInt(int64(x)):
		return "a smaller number"
	case field.CanInt():
		field.SetInt(int64(x))
	case x < 0 || field.OverflowUint(uint64(x)):
		return fmt.Sprintf("a whole number from 0 to %d", uint64(1)<<min(field.Type().Bits(), 53)-1)
	default:
		field.SetUint(uint64(x))
	}
	return ""
}

package orders

import (
	"encoding/json"
	"errors"
	"iter"
	"path"
	"strings"
)

const jsonSpace = " \t\n"

// isJSON tells JSON from CSV whose first cell starts with a bracket.
func isJSON(name, text string) bool {
	text = strings.TrimLeft(text, jsonSpace)
	if strings.Contains(strings.ToLower(path.Ext(name)), "json") {
		return true
	}
	if text == "" || text[0] != '{' && text[0] != '[' {
		return false
	}
	next := strings.TrimLeft(text[1:], jsonSpace)
	return next == "" || strings.ContainsAny(next[:1], `"{}[]`)
}

// A jsonReader makes a row of each object, and a column of each key. It leaves the
// syntax to encoding/json, and walks what is valid without building a tree, which
// keeps the order of keys, repeated keys, and the spelling of numbers.
type jsonReader struct {
	table
	columnOf map[string]int
	// filledIn is the count of objects when each column was last filled.
	filledIn []int
	objects  int
	found    *findings
}

// readJSON takes an array of jobs, an object around one, or a job on each line.
func readJSON(text string, headers headerFinder, found *findings) (table, error) {
	j := jsonReader{columnOf: map[string]int{}, found: found}
	line := 1
	for rest := text; ; {
		var space, value string
		if space, rest = cutRun(rest, jsonSpace); rest == "" {
			return j.table, nil
		}
		line += strings.Count(space, "\n")
		value, rest = cutValue(rest)
		if err := checkJSON(value, line); err != nil {
			return j.table, err
		}
		if j.objects == 0 && value[0] == '{' && strings.TrimLeft(rest, jsonSpace) == "" {
			value = j.unwrap(value, headers)
		}
		if err := j.addValue(value, line); err != nil {
			return j.table, err
		}
		line += strings.Count(value, "\n")
	}
}

func checkJSON(value string, line int) error {
	if json.Valid([]byte(value)) {
		return nil
	}
	err := json.Unmarshal([]byte(value), &struct{}{})
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line += lineAt(value, max(0, int(syntax.Offset)-1)) - 1
	}
	return errorInRow(0, "line %d: expected JSON: %v", line, err)
}

// unwrap returns the only list of jobs in an object, or else the object.
func (j *jsonReader) unwrap(object string, headers headerFinder) string {
	var others, lists []string
	for key, value := range members(object) {
		switch {
		case len(others)+len(lists) > maxColumns:
			return object
		case value[0] == '[' && headers.fits(firstKeys(value)):
			lists = append(lists, value)
		default:
			others = append(others, key)
		}
	}
	if len(lists) != 1 {
		return object
	}
	if len(others) > 0 {
		j.found.note("Ignored beside the list of jobs: %s.", quoted(others))
	}
	return lists[0]
}

// firstKeys returns the keys of an array's first object.
func firstKeys(array string) (keys row) {
	first, _ := cutValue(strings.TrimLeft(array[1:], jsonSpace))
	if first[0] != '{' {
		return keys
	}
	for key := range members(first) {
		if keys.cells = append(keys.cells, key); len(keys.cells) == maxColumns {
			break
		}
	}
	return keys
}

// addValue numbers an object by its line, and those of an array by their place.
func (j *jsonReader) addValue(value string, line int) error {
	if value[0] != '[' {
		return j.addObject(value, line)
	}
	for element := range elements(value) {
		if err := j.addObject(element, j.objects+1); err != nil {
			return err
		}
	}
	return nil
}

func (j *jsonReader) addObject(object string, number int) error {
	if j.objects++; j.objects > maxRows {
		return errorInRow(number, "expected at most %d rows", maxRows)
	}
	if object[0] != '{' {
		return errorInRow(number, `%.60q: expected an object such as {"id": "a", "processing": 5, "due": 20}`, object)
	}
	r := row{number, make([]string, 0, j.width), make([]kind, 0, j.width)}
	if err := j.fill(&r, object, true); err != nil {
		return err
	}
	return j.add(r)
}

func (j *jsonReader) fill(r *row, object string, outermost bool) error {
	for key, value := range members(object) {
		var err error
		if outermost && key == "attributes" && value[0] == '{' {
			err = j.fill(r, value, false)
		} else {
			err = j.setCell(r, key, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *jsonReader) setCell(r *row, key, value string) error {
	i, known := j.columnOf[key]
	if !known {
		if i = len(j.filledIn); i == maxColumns {
			return tooWide(r.number)
		}
		j.columnOf[key], j.filledIn, j.header.cells = i, append(j.filledIn, 0), append(j.header.cells, clean(key))
	}
	if j.filledIn[i] == j.objects {
		return errorInRow(r.number, "%.60q: expected each key once in a job", key)
	}
	j.filledIn[i] = j.objects
	switch first := value[0]; {
	case first == '"':
		r.set(i, clean(unquote(value)), textCell)
	case first == '-' || isDigit(first):
		r.set(i, value, numberCell)
	case value != "null":
		r.set(i, value, textCell)
	}
	return nil
}

// elements yields what lies between the commas and colons of a valid array or object.
func elements(container string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := container[1 : len(container)-1]; ; {
			if rest = strings.TrimLeft(rest, jsonSpace+",:"); rest == "" {
				return
			}
			var value string
			if value, rest = cutValue(rest); !yield(value) {
				return
			}
		}
	}
}

// members yields the keys of a valid object, and its values as they are written.
func members(object string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		key := ""
		for element := range elements(object) {
			if key == "" {
				key = element
				continue
			}
			if !yield(unquote(key), element) {
				return
			}
			key = ""
		}
	}
}

// cutValue splits off the value that the text starts with, by its quotes and
// brackets alone. The value is never empty.
func cutValue(text string) (value, rest string) {
	if first := text[0]; first != '"' && first != '{' && first != '[' {
		end := 1 + strings.IndexAny(text[1:], jsonSpace+",]}")
		if end == 0 {
			end = len(text)
		}
		return text[:end], text[end:]
	}
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '"':
			inString = !inString
		case inString && b == '\\':
			i++
		case inString:
		case b == '{' || b == '[':
			depth++
		case b == '}' || b == ']':
			depth--
		}
		if depth == 0 && !inString {
			return text[:i+1], text[i+1:]
		}
	}
	return text, ""
}

func unquote(literal string) string {
	if !strings.Contains(literal, `\`) {
		return literal[1 : len(literal)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(literal), &text) // known to be valid
	return text
}

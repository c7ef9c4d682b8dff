package orders

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var errFileSize = fmt.Errorf("expected a file of at most %d MiB", maxFileBytes>>20)

// readAll refuses a file that is too large unread, if it can tell its size.
func readAll(file io.Reader) (string, error) {
	var content strings.Builder
	if file, ok := file.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > maxFileBytes {
				return "", errFileSize
			}
			content.Grow(int(info.Size()))
		}
	}
	size, err := io.CopyBuffer(doubling{&content}, io.LimitReader(file, maxFileBytes+1), make([]byte, 16<<10))
	if size > maxFileBytes {
		return "", errFileSize
	}
	return content.String(), err
}

// A doubling builder grows twofold, where appending alone would copy a stream many times.
type doubling struct{ *strings.Builder }

func (d doubling) Write(p []byte) (int, error) {
	d.Grow(len(p))
	return d.Builder.Write(p)
}

// A charset is an encoding and its name. UTF-8 needs no decoder, and has none.
type charset struct {
	name string
	encoding.Encoding
}

var (
	utf8Text    = charset{name: "UTF-8"}
	utf16Little = charset{"UTF-16", utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)}
	utf16Big    = charset{"UTF-16", utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)}
	utf32Little = charset{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32Big    = charset{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
	windows1252 = charset{"Windows-1252", charmap.Windows1252}
)

// decode returns the content as UTF-8 with line feeds.
func decode(content, encodingName string, found *findings) (string, bool) {
	set, guessed, err := findCharset(content, encodingName)
	if guessed && hasUTF8Letter(content) {
		set, guessed = charset{name: "one encoding throughout"}, false
	}
	text := content
	if err == nil && set.Encoding != nil {
		text, err = set.NewDecoder().String(content)
		found.note("Read the text as %s.", set.name)
	}
	if err != nil {
		found.inFile("%v", err)
		return "", false
	}
	// Some old programs end a file with a control-Z.
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		found.inRow(lineAt(text, at), "a NUL character: expected CSV, JSON or an xlsx workbook, not binary data")
		return "", false
	}
	bad := -1
	switch {
	case guessed:
		bad, set.name = firstOddity(text), "UTF-8, UTF-16 or Windows-1252"
	case set.Encoding != nil || !utf8.ValidString(text):
		bad = strings.IndexRune(text, utf8.RuneError)
	}
	if bad >= 0 {
		line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:bad], '\n')+1:], "\n")
		found.inRow(lineAt(text, bad), `%.60q: expected %s: save the file as "CSV UTF-8", or name its encoding with --encoding`, line, set.name)
	}
	return text, bad < 0
}

func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

// findCharset trusts a byte-order mark most, then the user, and then the bytes.
func findCharset(content, name string) (set charset, guessed bool, err error) {
	for _, marked := range []struct {
		mark string
		charset
	}{{"\xef\xbb\xbf", utf8Text}, {"\xff\xfe\x00\x00", utf32Little}, {"\x00\x00\xfe\xff", utf32Big}, {"\xff\xfe", utf16Little}, {"\xfe\xff", utf16Big}} {
		if strings.HasPrefix(content, marked.mark) {
			return marked.charset, false, nil
		}
	}
	var zeros [2]int // at even and at odd offsets
	start := content[:min(len(content), 512)]
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case name != "" && squash(name) != "utf16":
		set, err = namedCharset(name)
		return set, false, err
	case zeros[0] > len(start)/4:
		return utf16Big, false, nil
	case zeros[1] > len(start)/4 || name != "":
		return utf16Little, false, nil
	case utf8.ValidString(content):
		return utf8Text, false, nil
	default:
		return windows1252, true, nil
	}
}

func namedCharset(name string) (charset, error) {
	// The web's names leave out the code pages of DOS.
	if dos, ok := map[string]*charmap.Charmap{"cp437": charmap.CodePage437, "cp850": charmap.CodePage850}[squash(name)]; ok {
		return charset{name, dos}, nil
	}
	named, err := htmlindex.Get(name)
	switch {
	case err != nil || named == encoding.Replacement:
		return charset{}, errors.New("--encoding: expected a name such as utf-8, utf-16, windows-1252, windows-1250 or shift_jis")
	case named == utf16.UTF8:
		return utf8Text, nil
	default:
		return charset{name, named}, nil
	}
}

// hasUTF8Letter reports whether any bytes form a character that only UTF-8 explains.
func hasUTF8Letter(content string) bool {
	return strings.ContainsFunc(content, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError && unicode.Is(unicode.Latin, r) })
}

// firstOddity finds where text that was decoded as Windows-1252 reads like no
// western language, as that of another code page does. It returns -1 for nowhere.
func firstOddity(text string) int {
	const withinWords = "’´–—·…×®™\u00ad"
	run, previous := 0, ' '
	for i, r := range text {
		if run++; r < utf8.RuneSelf || unicode.IsSpace(r) {
			run, previous = 0, r
			continue
		}
		next, _ := utf8.DecodeRuneInString(text[i+utf8.RuneLen(r):])
		breaksWord := unicode.IsLower(previous) && unicode.IsLower(next) && !unicode.IsLower(r) && !strings.ContainsRune(withinWords, r)
		if run > 3 || breaksWord || r == utf8.RuneError || unicode.IsControl(r) {
			return i
		}
		previous = r
	}
	return -1
}

// clean trims a cell, also of the invisible characters that come along when text is
// pasted, and makes its non-breaking spaces plain.
func clean(cell string) string {
	if cell == "" {
		return ""
	}
	if first, last := cell[0], cell[len(cell)-1]; min(first, last) <= ' ' || max(first, last) >= utf8.RuneSelf {
		cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
	}
	for i := range len(cell) {
		if cell[i] >= utf8.RuneSelf {
			return strings.ReplaceAll(strings.ReplaceAll(cell, "\u00a0", " "), "\u202f", " ")
		}
	}
	return cell
}

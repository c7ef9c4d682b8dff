package diagram

import (
	"fmt"
	"html"
	"strings"
)

// style paints its own background, so the picture reads on a page of any colour.
const style = `<style>
.leeway{font:12px system-ui,'Segoe UI',Helvetica,Arial,sans-serif}
.leeway text{fill:#1f2328}
.leeway .page{fill:#fff}
.leeway .name{font-size:17px;font-weight:700}
.leeway .title{font-size:13px;font-weight:700}
.leeway .id{font-family:ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace}
.leeway .figure,.leeway .header{font-size:11px;text-anchor:end}
.leeway .tick,.leeway .period{font-size:11px}
.leeway .past-due{fill:#b34b00}
.leeway .tick{text-anchor:middle}
.leeway .note,.leeway .header,.leeway .tick,.leeway .period{fill:#59636e}
.leeway .band{fill:#8c959f;fill-opacity:.11}
.leeway .grid{stroke:#8c959f;stroke-opacity:.35}
.leeway .wait{stroke:#8c959f;stroke-dasharray:1.5 3;stroke-width:1.5}
.leeway .member{fill:#8fbf9f}
.leeway .bar{fill:#5b9bd5}
.leeway .late{fill:url(#leeway-late);stroke:#d9640a}
.leeway .zero,.leeway .due{stroke:#1f2328;stroke-width:1.5}
.leeway .top,.leeway .beyond{fill:#1f2328}
.leeway .promise{fill:none;stroke:#1f2328;stroke-width:1.2}
@media (prefers-color-scheme:dark){
.leeway text,.leeway .top,.leeway .beyond{fill:#e6edf3}
.leeway .page{fill:#0d1117}
.leeway .note,.leeway .header,.leeway .tick,.leeway .period{fill:#9ea7b3}
.leeway .member{fill:#4f8a63}
.leeway .past-due{fill:#ffa657}
.leeway .zero,.leeway .due,.leeway .promise{stroke:#e6edf3}
}
</style>
<defs><pattern id="leeway-late" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="4" height="4" fill="#ffe3c7"/><rect width="2" height="4" fill="#d9640a"/></pattern></defs>
`

// Generous widths of one character of an id and of a figure, as a viewer's fonts
// are unknown.
const charWidth, figureWidth = 7.3, 6.8

// A canvas is the body of an SVG document. Marks are centred on their y.
type canvas struct {
	strings.Builder
	// right is how far the drawing reaches.
	right float64
}

func (c *canvas) reach(x float64) { c.right = max(c.right, x) }

// text takes printable text.
func (c *canvas) text(class string, x, y float64, text string) {
	fmt.Fprintf(c, `<text class="%s" x="%.1f" y="%.1f">%s</text>`+"\n", class, x, y+4, html.EscapeString(text))
}

func (c *canvas) note(x, y float64, text string) {
	c.text("note", x, y, text)
	c.reach(x + proseWidth(text))
}

func proseWidth(text string) float64 { return 6.5 * float64(textWidth(text)) }

func (c *canvas) line(class string, x1, y1, x2, y2 float64) {
	fmt.Fprintf(c, `<line class="%s" x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f"/>`+"\n", class, x1, y1, x2, y2)
}

// box widens a range that would be too thin to see.
func (c *canvas) box(class string, from, to, y, height float64) {
	const thinnest = 3
	if to-from < thinnest {
		middle := (from + to) / 2
		from, to = middle-thinnest/2.0, middle+thinnest/2.0
	}
	fmt.Fprintf(c, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%.1f"/>`+"\n", class, from, y-height/2, to-from, height)
}

func (c *canvas) symbol(class string, x, y float64, outline string) {
	fmt.Fprintf(c, `<path class="%s" d="M%.1f %.1f%s"/>`+"\n", class, x, y, outline)
}

// Outlines of the symbols, from their centres. They differ in shape, so that
// none depends on its colour.
const (
	topOutline     = "m0-5.5l6 10.5h-12z"
	dueOutline     = "m0-7v14"
	promiseOutline = "m0-5l5 5l-5 5l-5-5z"
	beforeOutline  = "m-3 0l6-4v8z"
	afterOutline   = "m3 0l-6-4v8z"
)

//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

// cached makes an input unless it is there, and returns its name.
func cached(name string, write func(io.Writer) error) string {
	if _, err := os.Stat(path(name)); err == nil {
		return name
	}
	file, err := os.Create(path("unfinished"))
	must(err)
	out := bufio.NewWriter(file)
	must(errors.Join(write(out), out.Flush(), file.Close()))
	must(os.Rename(file.Name(), path(name)))
	return name
}

// copied returns a file of the corpus as an input.
func copied(source string) string {
	return cached(filepath.Base(source), func(out io.Writer) error {
		content, err := os.ReadFile(filepath.Join(*shared, "corpus", source))
		if err == nil {
			_, err = out.Write(content)
		}
		return err
	})
}

func enlarged(ctx context.Context, source string, times int) string {
	return cached(fmt.Sprint(times, "x-", filepath.Base(source)), func(out io.Writer) error {
		enlarge, original := filepath.Join(*shared, "tools", "enlarge"), filepath.Join(*shared, "corpus", source)
		command := exec.CommandContext(ctx, "python3", enlarge, original, fmt.Sprint(times))
		command.Stdout, command.Stderr = out, os.Stderr
		return command.Run()
	})
}

// edited returns an input with a replacement for each match of a pattern.
func edited(input, name, pattern, replacement string) string {
	return cached(name+"-"+input, func(out io.Writer) error {
		file, err := os.Open(path(input))
		if err != nil {
			return err
		}
		defer file.Close()
		// Line by line, since a child's peak memory is at least what we have when we start it.
		lines, matcher := bufio.NewScanner(file), regexp.MustCompile(pattern)
		lines.Buffer(nil, math.MaxInt)
		for lines.Scan() {
			fmt.Fprintln(out, matcher.ReplaceAllString(lines.Text(), replacement))
		}
		return lines.Err()
	})
}

// shape is KBL that invites quadratic work.
type shape struct {
	name string
	body func(out io.Writer, n int)
}

func (s shape) write(n int) string {
	return cached(fmt.Sprint(n, " ", s.name, ".kbl"), func(out io.Writer) error {
		fmt.Fprintln(out, `<KBL_container id="c" version_id="2.5 SR-1">`)
		s.body(out, n)
		_, err := fmt.Fprintln(out, "</KBL_container>")
		return err
	})
}

const (
	part = `<Part_number>P%[1]d</Part_number><Company_name>c</Company_name><Version>1</Version>` +
		`<Abbreviation>a</Abbreviation><Description>d</Description>`
	reference = `<External_reference id="r%d"><Document_type>t</Document_type><Document_number>D%d</Document_number>` +
		`<Change_level>%d</Change_level><File_name>f.pdf</File_name><Data_format>PDF</Data_format></External_reference>` + "\n"
)

var shapes = []shape{
	{"references on one part", func(out io.Writer, n int) {
		fmt.Fprintf(out, `<Accessory id="p">`+part+"<External_references>", 0)
		for i := range n {
			fmt.Fprintf(out, "r%d ", i)
		}
		fmt.Fprintln(out, "</External_references></Accessory>")
		for i := range n {
			fmt.Fprintf(out, reference, i, i, 1)
		}
	}},
	{"versions of one document", func(out io.Writer, n int) {
		for i := range n {
			fmt.Fprintf(out, reference, i, 1, i)
		}
	}},
	{"parts in one class", func(out io.Writer, n int) {
		for i := range n {
			fmt.Fprintf(out,
				`<Accessory id="p%[1]d">`+part+`<Processing_information id="i%[1]d"><Instruction_type>AP214 classification</Instruction_type>`+
					`<Instruction_value>{"id":"clip"}</Instruction_value></Processing_information><Accessory_type>clip</Accessory_type></Accessory>`+
					"\n", i)
		}
	}},
	{"versions, each with a class on the product", func(out io.Writer, n int) {
		for i := range n {
			fmt.Fprintf(out, `<Accessory id="p%[1]d"><Part_number>P</Part_number><Company_name>c</Company_name><Version>%[1]d</Version>`+
				`<Abbreviation>a</Abbreviation><Description>d</Description><Processing_information id="i%[1]d">`+
				`<Instruction_type>AP214 classification</Instruction_type><Instruction_value>{"id":"c%[1]d","on":"product"}</Instruction_value>`+
				"</Processing_information></Accessory>\n", i)
		}
	}},
	{"specified occurrences in a broken chain", func(out io.Writer, n int) {
		fmt.Fprintf(out, `<Accessory id="p">`+part+`</Accessory>`, 0)
		fmt.Fprintf(out, `<Assembly_part id="a">`+part+`</Assembly_part>`, 1)
		fmt.Fprintf(out, `<Assembly_part id="b" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">`+part, 2)
		for i := range n {
			next := fmt.Sprintf("<Related_occurrence>o%d</Related_occurrence>", i+1)
			if i == n-1 {
				next = "" // so it is left out on the way back, and then each before it
			}
			fmt.Fprintf(out, `<Accessory_occurrence xsi:type="Specified_accessory_occurrence" id="o%d"><Id>o</Id><Part>p</Part>`+
				"<Related_assembly>u</Related_assembly>%s</Accessory_occurrence>\n", i, next)
		}
		fmt.Fprintln(out, `<Assembly_part_occurrence id="u"><Id>u</Id><Part>a</Part></Assembly_part_occurrence></Assembly_part>`)
	}},
	{"assemblies in a chain", func(out io.Writer, n int) {
		for i := range n - 1 {
			fmt.Fprintf(out,
				`<Assembly_part id="a%[1]d">`+part+`<Assembly_part_occurrence id="o%[1]d"><Id>o</Id>`+
					`<Placement id="t%[1]d"><U>1</U><U>0</U><U>0</U><V>0</V><V>1</V><V>0</V>`+
					`<Cartesian_point>p</Cartesian_point></Placement><Part>a%[2]d</Part></Assembly_part_occurrence></Assembly_part>`+"\n", i, i+1)
		}
		fmt.Fprintf(out,
			`<Assembly_part id="a%[1]d">`+part+`</Assembly_part>`+
				`<Cartesian_point id="p"><Coordinates>1</Coordinates><Coordinates>2</Coordinates><Coordinates>3</Coordinates></Cartesian_point>`, n-1)
	}},
}

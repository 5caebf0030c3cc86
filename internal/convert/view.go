package convert

import (
	"context"
	"io"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/compare"
	"github.com/kblstep/kblstep/internal/units"
	"github.com/kblstep/kblstep/internal/view"
)

// Named is an input with the name that a page calls it by.
type Named struct {
	io.Reader
	Name string
}

// View writes the HTML page of an input. Nothing is written for one that is refused.
func View(ctx context.Context, out io.Writer, input Named, options *mapperv1.Options, env Environment) (Result, error) {
	return run(ctx, options, env, func(j *job) error {
		j.report.Lenient = true
		if err := j.read(input.Reader, false); err != nil {
			return err
		}
		file, err := j.viewFile(input.Name)
		if err != nil {
			return err
		}
		return view.Write(j.ctx, j.counted(out), file, nil)
	})
}

// ViewAgainst writes the page of an input, with what has changed since an earlier one.
func ViewAgainst(ctx context.Context, out io.Writer, before, after Named, options *mapperv1.Options, env Environment) (Comparison, error) {
	return runJobs(ctx, 2, options, env, func(p jobs) ([]*mapperv1.Change, error) {
		var files [2]view.File
		err := p.readPair(before.Reader, after.Reader, func(i int, j *job) (err error) {
			files[i], err = j.viewFile([]string{before.Name, after.Name}[i])
			if err == nil && files[i].Scene == nil { // the mapping has refused it, and now says why
				err = j.toKBL()
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		changes, err := compare.Changes(p[0].ctx, files[0].Scene, files[1].Scene, compare.Options{Meaning: units.Meaning})
		if err != nil {
			return nil, err
		}
		return changes, view.Write(p[0].ctx, p[0].counted(out), files[1], &view.Comparison{Old: files[0], Changes: changes})
	})
}

func (j *job) viewFile(name string) (view.File, error) {
	file := view.File{Name: name, Keys: map[string]string{}, IsVehicle: j.choice.IsMade()}
	idOfKey := map[string]string{}
	if !j.choice.IsMade() { // else the description is that of the KBL
		j.onBinding = func(key, id string) { idOfKey[key] = id }
	}
	var err error
	if file.Inspection, err = j.describe(true); err != nil {
		return file, err
	}
	for _, part := range file.Inspection.GetParts() {
		file.Keys[idOfKey[part.GetKey()]] = part.GetKey()
	}
	for _, document := range file.Inspection.GetDocuments() {
		file.Keys[idOfKey[document.GetKey()]] = document.GetKey()
	}
	delete(file.Keys, "")
	if j.kbl != nil {
		file.Scene = units.SceneOf(j.ctx, j.kbl, j.index, j.report)
		file.Scene.Routes(j.ctx, j.report)
	}
	if err := j.ctx.Err(); err != nil {
		return file, err
	}
	file.Diagnostics = j.report.Diagnostics()
	if j.locate != nil {
		j.locate(file.Diagnostics)
	}
	return file, nil
}

package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// source is one input of a batch.
type source struct {
	path string
	// stem is the path of its output within the output folder, without an ending.
	stem string
	// err says why it cannot be read, if that is known already.
	err error
}

var (
	// dataEndings select the files of a folder, where drawings and models lie too.
	dataEndings = []string{".kbl", ".hcv", ".stp", ".step", ".stpz", ".p21", ".kbl.json", ".ap214.json"}
	// packedEndings may follow those.
	packedEndings = []string{".gz", ".zip"}
	// vagueEndings select no file, but are no part of a stem either.
	vagueEndings = []string{".xml", ".json"}
)

func folderEndings() string { return strings.Join(dataEndings, " ") }

// cutEnding removes one of some endings, whatever its case.
func cutEnding(name string, endings []string) (stem string, found bool) {
	for _, ending := range endings {
		if cut := len(name) - len(ending); cut > 0 && strings.EqualFold(name[cut:], ending) {
			return name[:cut], true
		}
	}
	return name, false
}

// stemOf returns a name without its endings, and whether those are of a file to convert.
func stemOf(name string) (stem string, isData bool) {
	stem, _ = cutEnding(name, packedEndings)
	stem, isData = cutEnding(stem, dataEndings)
	if !isData {
		stem, _ = cutEnding(stem, vagueEndings)
	}
	return stem, isData
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != standardStream && err == nil && info.IsDir()
}

// namesFolder reports whether an output path is that of a folder, which need not exist yet.
func namesFolder(path string) bool {
	return path != "" && (os.IsPathSeparator(path[len(path)-1]) || isFolder(path))
}

// findSources lists the named files and those in the named folders, each once. PassedOver counts
// the other files in those folders.
func findSources(args []string, outputFolder string) (sources []source, passedOver int) {
	for _, arg := range args {
		if isFolder(arg) {
			found, others := searchFolder(arg, outputFolder)
			sources, passedOver = append(sources, found...), passedOver+others
		} else {
			stem, _ := stemOf(filepath.Base(arg))
			sources = append(sources, source{path: arg, stem: stem})
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(sources, func(s source) bool {
		repeated := seen[filepath.Clean(s.path)]
		seen[filepath.Clean(s.path)] = true
		return repeated
	}), passedOver
}

// searchFolder goes into subfolders, but not into hidden ones, linked ones or the output folder.
func searchFolder(folder, outputFolder string) (sources []source, passedOver int) {
	output, _ := os.Stat(outputFolder)
	// The separator has a folder that is itself a link followed.
	_ = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		relative, _ := filepath.Rel(folder, path)
		if err != nil {
			sources = append(sources, source{path: path, err: err})
			return nil //nolint:nilerr // it is reported in its turn, and the search goes on
		}
		if relative == "." {
			return nil
		}
		info, err := os.Stat(path)
		hidden := strings.HasPrefix(entry.Name(), ".")
		switch stem, isData := stemOf(relative); {
		case entry.IsDir() && (hidden || os.SameFile(info, output)):
			return filepath.SkipDir
		case entry.IsDir() || hidden:
		case isData && (err != nil || info.Mode().IsRegular()):
			sources = append(sources, source{path: path, stem: stem})
		default:
			passedOver++
		}
		return nil
	})
	return sources, passedOver
}

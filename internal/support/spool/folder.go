package spool

import "errors"

// Folder is where spools keep their files. The zero value is the system's temporary folder, without a bound.
type Folder struct {
	Path string
	// Claim, if set, is asked for further bytes before they go to disk. Its error fails the write, unwrapped.
	Claim func(bytes int64) error
}

// Check says why a spool could not keep a file in the folder.
func (f Folder) Check() error {
	probe := Spool{Dir: f}
	_, err := probe.Write(make([]byte, MemoryLimit+1))
	return errors.Join(err, probe.Close())
}

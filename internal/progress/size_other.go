//go:build !unix

package progress

import "os"

func size(*os.File) (width, height int) { return 0, 0 }

//go:build unix

package linemount

import "syscall"

// ownGroup keeps Ctrl-C from the program, which must live to pass on the command to stop.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

#!/usr/bin/env python3
"""Run the program that WITHOUT_IPV6 names, with the kernel refusing it every IPv6 socket.

Chromium looks for an IPv6 route by connecting a datagram socket to a public address, and no flag turns that off.
"""

import ctypes
import errno
import os
import socket
import sys

ALLOW, FAIL_WITH, EQUALS = 0x7FFF0000, 0x00050000, 4  # from seccomp.h


class Comparison(ctypes.Structure):
    _fields_ = (("argument", ctypes.c_uint), ("operator", ctypes.c_int), ("values", ctypes.c_uint64 * 2))


def main():
    seccomp = ctypes.CDLL("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(seccomp.seccomp_init(ALLOW))
    call, is_ipv6 = seccomp.seccomp_syscall_resolve_name(b"socket"), Comparison(0, EQUALS, (socket.AF_INET6, 0))
    refused = FAIL_WITH | errno.EAFNOSUPPORT
    if seccomp.seccomp_rule_add_array(rules, refused, call, 1, ctypes.byref(is_ipv6)) or seccomp.seccomp_load(rules):
        sys.exit("the kernel takes no seccomp filter")
    program = os.environ["WITHOUT_IPV6"]
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()

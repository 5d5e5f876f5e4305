/* The entry point. Linux has zeroed .bss, and left argc, argv and the environment on the stack. */
    .file "start.S"
    .section .text.start, "ax"
    .globl _start
    .type _start, @function
_start:
    .option push
    .option norelax /* or the linker would compute gp from gp */
    la gp, __global_pointer$
    .option pop
    la tp, __thread_pointer
    mv a0, sp
    tail __run_main
    .size _start, . - _start

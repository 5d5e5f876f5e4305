/* A static Linux executable: one segment to read and execute, and one to read and write. */
ENTRY(_start)

SECTIONS
{
  . = 0x10000 + SIZEOF_HEADERS;

  .text : { *(.text.start) *(.init) *(.text .text.*) }

  /* Small constants go here too, and not beside gp, so that the file itself shows that they never change. */
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
  .eh_frame : { KEEP(*(.eh_frame)) }

  . = ALIGN(0x1000);

  .preinit_array : {
    PROVIDE(__preinit_array_start = .);
    KEEP(*(.preinit_array))
    PROVIDE(__preinit_array_end = .);
  }
  .init_array : {
    PROVIDE(__init_array_start = .);
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
    KEEP(*(.init_array))
    PROVIDE(__init_array_end = .);
  }
  .fini_array : {
    PROVIDE(__fini_array_start = .);
    KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*)))
    KEEP(*(.fini_array))
    PROVIDE(__fini_array_end = .);
  }

  .data : { *(.data .data.*) }
  .got : { *(.got.plt) *(.got) }
  .sdata : { *(.sdata .sdata.*) }

  /* Defined only if the start-up code asks for it: otherwise the linker would address data through an unset gp. */
  PROVIDE(__global_pointer$ = ADDR(.sdata) + 0x800);

  /* The one thread uses the image of the thread-local data in place. The linker leaves no room for .tbss itself. */
  .tdata : { *(.tdata .tdata.*) }
  .tbss : { *(.tbss .tbss.* .tcommon) }
  /* lld counts offsets from the last address that is aligned for both sections; GNU ld starts .tdata at one. */
  PROVIDE(__thread_pointer = SIZEOF(.tdata) ? ADDR(.tdata) & ~(MAX(ALIGNOF(.tbss), 1) - 1) : ADDR(.tbss));
  . = ADDR(.tbss) + SIZEOF(.tbss);

  PROVIDE(_edata = .);
  PROVIDE(__bss_start = .);
  .bss : { *(.sbss .sbss.* .scommon) *(.bss .bss.* COMMON) }
  PROVIDE(_end = .);
  PROVIDE(end = .);
}

/* R looks for this symbol. Calling into Rust from here keeps the linker from dropping the engine. */
void R_init_stipple_extendr(void *dll);

void R_init_stipple(void *dll) {
    R_init_stipple_extendr(dll);
}

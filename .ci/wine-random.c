// Wine 8 lacks bcryptprimitives.dll, from which libraries written in Rust take this one function.

#include <windows.h>

BOOLEAN WINAPI SystemFunction036(void* buffer, ULONG length);

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE* buffer, SIZE_T length) {
  return SystemFunction036(buffer, (ULONG)length);
}

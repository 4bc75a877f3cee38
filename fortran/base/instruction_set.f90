!> Which versions of the hot loops this processor can run.
module pyplume_instruction_set
   use, intrinsic :: iso_c_binding, only: c_int
   implicit none(type, external)
   private
   public :: plain, sse2, avx2, avx512, instruction_set_names, best_instruction_set

   !> A processor that can run one of these can run all before it.
   integer, parameter :: plain = 0, sse2 = 1, avx2 = 2, avx512 = 3
   character(len=*), parameter :: instruction_set_names = "plain sse2 avx2 avx512"

   interface
      integer(c_int) function best_instruction_set() bind(C, name="pyplume_cpu_level")
         import :: c_int
         implicit none(type, external)
      end function best_instruction_set
   end interface

end module pyplume_instruction_set

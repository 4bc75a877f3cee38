!> Every engine's way into the hot loops of one instruction set.
!> Meson tracks only the last module of a file, so this comes last and engines use no other.
module pyplume_kernels_isa
   use pyplume_gaussian_isa, only: vertical_density
   use pyplume_plume_kernel_isa, only: sum_plumes
   use pyplume_puff_kernel_isa, only: add_sweeps
   implicit none(type, external)
   private
   public :: sum_plumes, add_sweeps, vertical_density

end module pyplume_kernels_isa

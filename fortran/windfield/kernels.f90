!> The wind field's hot loops, in the domain's instruction set.
module pyplume_wind_kernels
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: relax_avx2 => relax, upwind_avx2 => average_upwind
   use pyplume_kernels_avx512, only: relax_avx512 => relax, upwind_avx512 => average_upwind
   use pyplume_kernels_plain, only: relax_plain => relax, upwind_plain => average_upwind
   use pyplume_kernels_sse2, only: relax_sse2 => relax, upwind_sse2 => average_upwind
   use pyplume_kinds, only: sp
   use pyplume_wind_domain, only: wind_domain
   implicit none(type, external)
   private
   public :: relax, average_upwind

contains

   pure subroutine relax(domain, divergence, du, dv)
      type(wind_domain), intent(in) :: domain
      real(sp), contiguous, intent(in) :: divergence(:, :)
      real(sp), contiguous, intent(out) :: du(:, :), dv(:, :)
      procedure(relax_plain), pointer :: chosen

      select case (domain%instruction_set)
      case (avx512)
         chosen => relax_avx512
      case (avx2)
         chosen => relax_avx2
      case (sse2)
         chosen => relax_sse2
      case default
         chosen => relax_plain
      end select
      call chosen(divergence, domain%grid%spacing, domain%settings%divergence_limit, &
                  nint(domain%settings%most_iterations), du, dv)
   end subroutine relax

   subroutine average_upwind(domain, u, v, threads, planes)
      type(wind_domain), intent(in) :: domain
      real(sp), intent(in) :: u(:, :), v(:, :)
      integer, intent(in) :: threads
      real(sp), intent(inout) :: planes(:, :, :)
      procedure(upwind_plain), pointer :: chosen
      real(sp), allocatable :: padded(:, :, :)
      integer, parameter :: spare = 16  ! Columns that a vector may read beyond the edge
      integer :: j

      select case (domain%instruction_set)
      case (avx512)
         chosen => upwind_avx512
      case (avx2)
         chosen => upwind_avx2
      case (sse2)
         chosen => upwind_sse2
      case default
         chosen => upwind_plain
      end select
      allocate (padded(1 - spare:size(u, 1) + spare, size(u, 2), 3), source=0.0_sp)
      padded(1:size(u, 1), :, :) = planes
      associate (s => domain%settings)
         !$omp parallel do num_threads(threads) schedule(dynamic, 4)
         do j = 1, size(u, 2)
            call chosen(padded, j, u(:, j), v(:, j), domain%grid%spacing, s%averaging_angle, &
                        nint(s%averaging_cells), s%averaging_cone == "calmet", planes(:, j, :))
         end do
      end associate
   end subroutine average_upwind

end module pyplume_wind_kernels

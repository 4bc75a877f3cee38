!> The wind field's hot loops, in the domain's instruction set.
module pyplume_wind_kernels
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: relax_avx2 => relax, upwind_avx2 => average_upwind, &
                                   smooth_avx2 => smooth, sums_avx2 => sum_over_cells
   use pyplume_kernels_avx512, only: relax_avx512 => relax, upwind_avx512 => average_upwind, &
                                     smooth_avx512 => smooth, sums_avx512 => sum_over_cells
   use pyplume_kernels_plain, only: relax_plain => relax, upwind_plain => average_upwind, &
                                    smooth_plain => smooth, sums_plain => sum_over_cells
   use pyplume_kernels_sse2, only: relax_sse2 => relax, upwind_sse2 => average_upwind, &
                                   smooth_sse2 => smooth, sums_sse2 => sum_over_cells
   use pyplume_kinds, only: sp, wp
   use pyplume_weighting, only: weighting
   use pyplume_wind_domain, only: wind_domain
   implicit none(type, external)
   private
   public :: relax, average_upwind, smooth, weighted_sums, weighted_mean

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

   pure subroutine smooth(domain, passes, u, v, spared)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: passes
      real(sp), contiguous, intent(inout) :: u(:, :), v(:, :)
      logical, intent(in), optional :: spared(:, :)
      procedure(smooth_plain), pointer :: chosen

      select case (domain%instruction_set)
      case (avx512)
         chosen => smooth_avx512
      case (avx2)
         chosen => smooth_avx2
      case (sse2)
         chosen => smooth_sse2
      case default
         chosen => smooth_plain
      end select
      call chosen(passes, domain%settings%smoothing == "in_place", u, v, spared)
   end subroutine smooth

   !> As `sum_over_cells`.
   pure subroutine weighted_sums(rule, domain, places, values, total, sums, water, barriers)
      type(weighting), intent(in) :: rule
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: places(:, :), values(:, :)
      real(sp), intent(out) :: total(domain%grid%nx, domain%grid%ny)
      real(sp), intent(out) :: sums(domain%grid%nx, domain%grid%ny, size(values, 1))
      logical, intent(in), optional :: water(:, :)
      real(wp), intent(in), optional :: barriers(:, :)
      procedure(sums_plain), pointer :: chosen

      select case (domain%instruction_set)
      case (avx512)
         chosen => sums_avx512
      case (avx2)
         chosen => sums_avx2
      case (sse2)
         chosen => sums_sse2
      case default
         chosen => sums_plain
      end select
      call chosen(rule, domain%grid, places, values, total, sums, water, barriers)
   end subroutine weighted_sums

   !> Cells that no value reaches keep what they have.
   pure subroutine weighted_mean(rule, domain, places, values, mean)
      type(weighting), intent(in) :: rule
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: places(:, :), values(:)
      real(sp), intent(inout) :: mean(domain%grid%nx, domain%grid%ny)
      real(sp), allocatable :: total(:, :), sums(:, :)

      allocate (total, sums, mold=mean)
      call weighted_sums(rule, domain, places, reshape(values, [1, size(values)]), total, sums)
      mean = merge(sums/max(total, tiny(total)), mean, total > 0)
   end subroutine weighted_mean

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

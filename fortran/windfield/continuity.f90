!> Conservation of mass along the terrain-following layers.
module pyplume_continuity
   use pyplume_kinds, only: sp, wp
   use pyplume_multigrid, only: project
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   use pyplume_wind_kernels, only: relax
   implicit none(type, external)
   private
   public :: horizontal_divergence, divergence_of, fit_to_vertical_wind, conserve_mass

contains

   !> By centred differences. The wind beyond an edge is that at the edge, unless it is given.
   pure function horizontal_divergence(u, v, spacing, u_beyond, v_beyond) result(divergence)
      real(sp), contiguous, intent(in) :: u(:, :), v(:, :)
      real(wp), intent(in) :: spacing
      real(sp), intent(in), optional :: u_beyond(:, :), v_beyond(:, :)  !< Shaped (2, ny), (nx, 2)
      real(sp), allocatable :: divergence(:, :)
      real(sp) :: factor
      integer :: nx, ny, j

      nx = size(u, 1)
      ny = size(u, 2)
      factor = real(1/(2*spacing), sp)
      allocate (divergence(nx, ny))
      do j = 1, ny
         divergence(1, j) = u(min(2, nx), j) - u(1, j)
         divergence(2:nx - 1, j) = u(3:, j) - u(:nx - 2, j)
         divergence(nx, j) = u(nx, j) - u(max(nx - 1, 1), j)
         divergence(:, j) = factor*(divergence(:, j) + (v(:, min(j + 1, ny)) - v(:, max(j - 1, 1))))
      end do
      if (.not. (present(u_beyond) .and. present(v_beyond))) return
      divergence(1, :) = divergence(1, :) + factor*(u(1, :) - u_beyond(1, :))
      divergence(nx, :) = divergence(nx, :) + factor*(u_beyond(2, :) - u(nx, :))
      divergence(:, 1) = divergence(:, 1) + factor*(v(:, 1) - v_beyond(:, 1))
      divergence(:, ny) = divergence(:, ny) + factor*(v_beyond(:, 2) - v(:, ny))
   end function horizontal_divergence

   !> In all three directions [s-1].
   pure function divergence_of(domain, field, k) result(divergence)
      type(wind_domain), intent(in) :: domain
      type(field_hour), intent(in) :: field
      integer, intent(in) :: k
      real(sp), allocatable :: divergence(:, :)
      real(sp) :: per_depth

      per_depth = real(1/(domain%grid%faces(k) - domain%grid%faces(k - 1)), sp)
      divergence = horizontal_divergence(field%u(:, :, k), field%v(:, :, k), domain%grid%spacing)
      if (k == 1) divergence = divergence + per_depth*field%w(:, :, k)
      if (k > 1) divergence = divergence + per_depth*(field%w(:, :, k) - field%w(:, :, k - 1))
   end function divergence_of

   !> The change of wind that takes a divergence away, by the chosen method.
   pure subroutine remove(domain, divergence, du, dv, cycles)
      type(wind_domain), intent(in) :: domain
      real(sp), contiguous, intent(in) :: divergence(:, :)
      real(sp), allocatable, intent(out) :: du(:, :), dv(:, :)
      integer, intent(out) :: cycles
      real(wp), parameter :: room_for_rounding = 0.25_wp

      allocate (du, dv, mold=divergence)
      cycles = 0
      associate (s => domain%settings, spacing => domain%grid%spacing)
         if (s%divergence_method == "multigrid") then
            call project(divergence, spacing, room_for_rounding*s%divergence_limit, &
                         nint(s%most_iterations), du, dv, cycles)
         else
            call relax(domain, divergence, du, dv)
         end if
      end associate
   end subroutine remove

   !> Change u and v in each layer so that they agree with w.
   subroutine fit_to_vertical_wind(domain, threads, field)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field
      integer :: k

      !$omp parallel do num_threads(threads) schedule(dynamic)
      do k = 1, domain%grid%nz
         call fit_layer(k)
      end do

   contains

      subroutine fit_layer(k)
         integer, intent(in) :: k
         real(sp), allocatable :: du(:, :), dv(:, :)
         integer :: cycles

         call remove(domain, divergence_of(domain, field, k), du, dv, cycles)
         field%u(:, :, k) = field%u(:, :, k) + du
         field%v(:, :, k) = field%v(:, :, k) + dv
      end subroutine fit_layer

   end subroutine fit_to_vertical_wind

   !> Find w, and with O'Brien's (1970) adjustment close the top and fit u and v to that.
   subroutine conserve_mass(domain, threads, field, cycles)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field  !< w comes in as each layer's horizontal divergence
      integer, intent(out) :: cycles  !< Of multigrid
      real(sp), allocatable :: excess(:, :), du(:, :), dv(:, :)
      integer :: k

      cycles = 0
      associate (faces => domain%grid%faces, nz => domain%grid%nz, w => field%w)
         w(:, :, 1) = -real(faces(1), sp)*w(:, :, 1)
         do k = 2, nz
            w(:, :, k) = w(:, :, k - 1) - real(faces(k) - faces(k - 1), sp)*w(:, :, k)
         end do
         if (.not. domain%settings%obrien) return
         excess = -w(:, :, nz)/real(faces(nz), sp)
         do k = 1, nz - 1
            w(:, :, k) = w(:, :, k) + real(faces(k), sp)*excess
         end do
         w(:, :, nz) = 0
      end associate
      if (domain%settings%divergence_method /= "multigrid") then
         call fit_to_vertical_wind(domain, threads, field)
         return
      end if
      ! The adjustment leaves the same divergence in every layer, so one solution serves all.
      call remove(domain, excess, du, dv, cycles)
      do k = 1, domain%grid%nz
         field%u(:, :, k) = field%u(:, :, k) + du
         field%v(:, :, k) = field%v(:, :, k) + dv
      end do
   end subroutine conserve_mass

end module pyplume_continuity

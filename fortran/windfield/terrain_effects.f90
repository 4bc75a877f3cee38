!> What hills do to a first guess: lift it, block it, and add flows along their slopes.
module pyplume_terrain_effects
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_cell_air, only: cell_air
   use pyplume_constants, only: gravity
   use pyplume_continuity, only: fit_to_vertical_wind
   use pyplume_kinds, only: sp, wp
   use pyplume_land_layer, only: heat_flux
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   implicit none(type, external)
   private
   public :: add_kinematic_effect, add_blocking, add_slope_flows

contains

   !> Liu and Yocke (1980): the rise that the ground forces fades with height.
   subroutine add_kinematic_effect(domain, squared_frequency, threads, field)
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: squared_frequency
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field
      real(sp), parameter :: unstable_decay = 0.004_sp  ! [m-1]
      real(sp), parameter :: least_speed = 1e-6_sp, faded = 30
      real(sp), allocatable :: forced(:, :), decay(:, :)
      real(sp) :: strength
      integer :: k, nz

      nz = domain%grid%nz
      strength = real(domain%settings%kinematic_factor, sp)
      forced = field%u(:, :, 1)*domain%relief%slope_x + field%v(:, :, 1)*domain%relief%slope_y
      decay = real(sqrt(max(squared_frequency, 0.0_wp)), sp) &
              /max(sqrt(field%u(:, :, nz)**2 + field%v(:, :, nz)**2), least_speed)
      if (squared_frequency <= 0) decay = unstable_decay
      !$omp parallel do num_threads(threads)
      do k = 1, nz
         field%w(:, :, k) = exp(-min(decay*real(domain%grid%faces(k), sp), faded))
         field%w(:, :, k) = forced*(1 - strength*(1 - field%w(:, :, k))) &
                            - field%u(:, :, k)*domain%relief%slope_x &
                            - field%v(:, :, k)*domain%relief%slope_y
      end do
      call fit_to_vertical_wind(domain, threads, field)
   end subroutine add_kinematic_effect

   !> Stable air that is too slow to climb the crest nearby follows the contours.
   pure subroutine add_blocking(domain, squared_frequency, height, u, v)
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: squared_frequency, height  !< [s-2]; of the layer's middle [m]
      real(sp), contiguous, intent(inout) :: u(:, :), v(:, :)
      real(sp) :: critical, speed, along, east, north, margin
      integer(int64) :: i, j

      if (squared_frequency <= 0) return
      critical = real(domain%settings%critical_froude*sqrt(squared_frequency), sp)
      do j = 1, size(u, 2)
         do i = 1, size(u, 1)
            east = domain%relief%uphill_x(i, j)
            north = domain%relief%uphill_y(i, j)
            speed = sqrt(u(i, j)**2 + v(i, j)**2)
            along = merge(speed, -speed, v(i, j)*east - u(i, j)*north > 0)
            margin = min(u(i, j)*east + v(i, j)*north, &
                         critical*(domain%relief%obstacle(i, j) - real(height, sp)) - speed)
            u(i, j) = merge(-along*north, u(i, j), margin > 0)
            v(i, j) = merge(along*east, v(i, j), margin > 0)
         end do
      end do
   end subroutine add_blocking

   !> Mahrt (1982), with the heat budget of the flowing layer.
   subroutine add_slope_flows(domain, air, temperature, threads, field)
      type(wind_domain), intent(in) :: domain
      type(cell_air), intent(in) :: air(:, :)
      real(wp), intent(in) :: temperature  !< Of the domain [K]
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field
      real(wp), parameter :: heat_capacity = 1229.9_wp  ! [J m-3 K-1]
      real(wp) :: heat
      real(sp) :: speed, share
      integer :: i, j, k, way

      !$omp parallel do num_threads(threads) private(i, k, way, heat, speed, share)
      do j = 1, domain%grid%ny
         associate (relief => domain%relief, faces => domain%grid%faces, u => field%u, v => field%v)
            do i = 1, domain%grid%nx
               if (all(relief%flow_scale(i, j, :) == 0)) cycle
               heat = heat_flux(air(i, j), domain%ground(i, j), domain%grid%roughness(i, j), &
                                real(sqrt(u(i, j, 1)**2 + v(i, j, 1)**2), wp), domain%middles(1))
               way = merge(1, 2, heat < 0)
               speed = real(gravity*abs(heat)/(temperature*heat_capacity), sp)**(1/3.0_sp)
               speed = sign(speed*relief%flow_scale(i, j, way), real(heat, sp))
               layers: do k = 1, domain%grid%nz
                  share = real((relief%flow_depth(i, j, way) - faces(k - 1))/(faces(k) &
                                                                              - faces(k - 1)), sp)
                  if (share <= 0) exit layers
                  u(i, j, k) = u(i, j, k) + min(share, 1.0_sp)*speed*relief%uphill_x(i, j)
                  v(i, j, k) = v(i, j, k) + min(share, 1.0_sp)*speed*relief%uphill_y(i, j)
               end do layers
            end do
         end associate
      end do
   end subroutine add_slope_flows

end module pyplume_terrain_effects

!> The boundary layer at each site and over each cell, and its memory from hour to hour.
module pyplume_field_boundary_layer
   use pyplume_cell_air, only: air_at_station, cell_air
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: is_set, sp, unset, wp
   use pyplume_land_layer, only: carried, grow_mixed_layer, land_scales, layer_scales, &
                                 modelled_scales
   use pyplume_observations, only: buoy, donors, observation
   use pyplume_stratification, only: stratification
   use pyplume_surface_layer, only: convective_velocity
   use pyplume_water_layer, only: sea_air, sea_air_of, water_scales
   use pyplume_weather_model, only: model_column
   use pyplume_weighting, only: weighting
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   use pyplume_wind_kernels, only: average_upwind, weighted_mean
   implicit none(type, external)
   private
   public :: mixed_layers, has_own_layer, own_layer, grow_at, nearest_buoy, boundary_layer_of_cells

   type :: mixed_layers
      real(wp), allocatable :: depth(:, :), jump(:, :)  !< Convective [m], and at its top [K]
      type(stratification) :: aloft
   end type mixed_layers

contains

   pure elemental logical function has_own_layer(domain, at)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: at

      has_own_layer = domain%settings%boundary_layer == "station" .and. &
                      is_set(at%wind_speed + at%wind_direction + at%friction_velocity &
                             + at%obukhov_length + at%mixing_height + at%stability_class)
   end function has_own_layer

   pure type(layer_scales) function own_layer(at)
      type(observation), intent(in) :: at

      own_layer = layer_scales(at%friction_velocity, at%obukhov_length, 0, at%mixing_height, &
                               at%stability_class)
   end function own_layer

   !> As grow_mixed_layer, into the air above a cell.
   pure subroutine grow_at(domain, aloft, columns, i, j, layer, depth, jump)
      type(wind_domain), intent(in) :: domain
      type(stratification), intent(in) :: aloft
      type(model_column), intent(in) :: columns(:)
      integer, intent(in) :: i, j
      type(layer_scales), intent(inout) :: layer
      real(wp), intent(inout) :: depth, jump

      if (aloft%by_model) then
         call grow_mixed_layer(domain%settings, &
                               columns(domain%nearest_columns(1, i, j))%temperatures, &
                               domain%coriolis(i, j), layer, depth, jump)
      else
         call grow_mixed_layer(domain%settings, aloft%temperatures, domain%coriolis(i, j), layer, &
                               depth, jump)
      end if
   end subroutine grow_at

   !> Among some of the sites; 0 if there are none.
   pure integer function nearest_buoy(domain, buoys, place) result(nearest)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: buoys(:)
      real(wp), intent(in) :: place(2)
      real(wp) :: least, squared
      integer :: n

      nearest = 0
      least = huge(least)
      do n = 1, size(buoys)
         squared = sum((domain%sites(buoys(n))%place - place)**2)
         if (squared < least) nearest = buoys(n)
         least = min(least, squared)
      end do
   end function nearest_buoy

   !> From the final wind of the lowest layer. The surface temperature is averaged upwind with it.
   subroutine boundary_layer_of_cells(domain, observed, full, site_speeds, columns, air, threads, &
                                      memory, field)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:), full(:)  !< As given, and completed
      real(wp), intent(in) :: site_speeds(:)  !< In the lowest layer [m s-1]
      type(model_column), intent(in) :: columns(:)
      type(cell_air), intent(in) :: air(:, :)
      integer, intent(in) :: threads
      type(mixed_layers), intent(inout) :: memory
      type(field_hour), intent(inout) :: field
      type(layer_scales) :: layer, at_station(size(observed))
      type(cell_air) :: own_air(size(observed))
      type(sea_air) :: seas(0:size(observed))
      real(sp), allocatable :: flux(:, :)
      integer, allocatable :: buoys(:)
      integer :: donor(0:size(observed)), i, j, s
      real(wp) :: speed

      donor = [0, donors(domain%sites, merge(0.0_wp, unset, has_own_layer(domain, observed)))]
      buoys = pack([(s, s=1, size(observed))], &
                   domain%sites%kind == buoy .and. is_set(observed%air_sea_difference))
      do s = 1, size(observed)
         if (any(buoys == s)) seas(s) = sea_air_of(observed(s), domain%sites(s)%temperature_height)
         if (donor(s) /= s) cycle
         i = domain%homes(1, s)
         j = domain%homes(2, s)
         own_air(s) = air_at_station(air(i, j), full(s))
         at_station(s) = modelled_scales(own_air(s), domain%ground(i, j), &
                                         domain%grid%roughness(i, j), site_speeds(s), &
                                         domain%middles(1))
      end do
      allocate (flux(domain%grid%nx, domain%grid%ny))
      !$omp parallel do num_threads(threads) private(i, s, speed, layer) schedule(dynamic, 4)
      do j = 1, domain%grid%ny
         do i = 1, domain%grid%nx
            associate (ground => domain%ground(i, j), roughness => domain%grid%roughness(i, j), &
                       depth => memory%depth(i, j), jump => memory%jump(i, j))
               speed = sqrt(field%u(i, j, 1)**2 + field%v(i, j, 1)**2)
               s = donor(domain%nearest_station(i, j))
               if (ground%water) then
                  layer = water_scales(domain%settings, &
                                       seas(nearest_buoy(domain, buoys, domain%centre(i, j))), &
                                       speed, domain%coriolis(i, j))
                  ! CALMET keeps what averaging has brought out from the land.
                  if (domain%settings%boundary_layer /= "calmet") depth = 0
               else if (s > 0) then
                  layer = carried(domain%settings, own_layer(observed(s)), at_station(s), &
                                  modelled_scales(own_air(s), ground, roughness, speed, &
                                                  domain%middles(1)))
                  depth = merge(layer%mixing_height, 0.0_wp, layer%length < 0)
                  jump = 0
               else
                  layer = land_scales(air(i, j), ground, roughness, speed, domain%middles(1))
                  call grow_at(domain, memory%aloft, columns, i, j, layer, depth, jump)
               end if
            end associate
            field%friction_velocity(i, j) = real(layer%friction_velocity, sp)
            field%obukhov_length(i, j) = real(layer%length, sp)
            field%mixing_height(i, j) = real(layer%mixing_height, sp)
            field%stability_class(i, j) = real(layer%class, sp)
            flux(i, j) = real(layer%flux, sp)
         end do
      end do
      call take_observed_lids(domain, observed, field%mixing_height)
      call average(domain, threads, memory%depth, field)
      !$omp parallel do num_threads(threads) private(i)
      do j = 1, domain%grid%ny
         do i = 1, domain%grid%nx
            if (flux(i, j) > 0) then
               field%convective_velocity(i, j) = real(gravity*flux(i, j)*memory%depth(i, j) &
                                                      /air(i, j)%temperature, sp)**(1/3.0_sp)
            else
               field%convective_velocity(i, j) = real(convective_velocity( &
                                                      real(field%friction_velocity(i, j), wp), &
                                                      real(field%obukhov_length(i, j), wp), &
                                                      real(field%mixing_height(i, j), wp)), sp)
            end if
         end do
      end do
   end subroutine boundary_layer_of_cells

   !> Over water, mixing heights that buoys report come before the formula.
   pure subroutine take_observed_lids(domain, observed, mixing_height)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      real(sp), intent(inout) :: mixing_height(:, :)
      real(sp), allocatable :: reported(:, :)
      real(wp) :: heights(size(observed))

      heights = merge(observed%mixing_height, unset, domain%sites%kind == buoy)
      if (.not. any(is_set(heights))) return
      reported = mixing_height
      call weighted_mean(weighting(), domain, domain%places, heights, reported)
      reported = max(real(domain%settings%least_water_mixing_height, sp), &
                     min(reported, real(domain%settings%most_water_mixing_height, sp)))
      mixing_height = merge(reported, mixing_height, domain%water)
   end subroutine take_observed_lids

   subroutine average(domain, threads, depth, field)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: threads
      real(wp), intent(inout) :: depth(:, :)
      type(field_hour), intent(inout) :: field
      real(sp), allocatable :: planes(:, :, :)

      associate (s => domain%settings, k => nint(domain%settings%averaging_layer))
         if (.not. (s%average_mixing_height .or. s%average_temperature)) return
         allocate (planes(domain%grid%nx, domain%grid%ny, 3))
         planes(:, :, 1) = field%mixing_height
         planes(:, :, 2) = real(depth, sp)
         planes(:, :, 3) = field%surface_temperature
         call average_upwind(domain, field%u(:, :, k), field%v(:, :, k), threads, &
                             planes)
         if (s%average_mixing_height) field%mixing_height = planes(:, :, 1)
         if (s%average_mixing_height) depth = max(planes(:, :, 2), 0.0_sp)
         if (s%average_temperature) field%surface_temperature = planes(:, :, 3)
      end associate
   end subroutine average

end module pyplume_field_boundary_layer

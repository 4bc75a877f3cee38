!> The air's stability: one lapse rate for the terrain effects, and what mixed layers grow into.
module pyplume_stratification
   use pyplume_ascent, only: bracket, latest, new_profile, profile
   use pyplume_constants, only: dry_lapse_rate
   use pyplume_kinds, only: unset, wp
   use pyplume_weather_hour, only: weather_hour
   use pyplume_weather_model, only: model_column
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_profile, only: squared_buoyancy_frequency
   implicit none(type, external)
   private
   public :: stratification, stratify

   !> Of potential temperature, where nothing measures it: as for a lone station [K m-1].
   real(wp), parameter :: usual_gradient = 0.005_wp

   type :: stratification
      real(wp) :: squared_frequency = 0  !< N**2 [s-2]
      logical :: by_model = .false.  !< If so, each cell grows into its nearest column
      type(profile) :: temperatures  !< Otherwise into these
      real(wp) :: last_convection = unset  !< When it last filled the stability depth [s]
   end type stratification

contains

   pure subroutine stratify(self, domain, time, when, columns, depths, temperature, class)
      type(stratification), intent(inout) :: self
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: time
      type(bracket), intent(in) :: when(:)  !< Of each sounding
      type(model_column), intent(in) :: columns(:)
      real(wp), intent(in) :: depths(:, :)  !< Of last hour's convective layer [m]
      real(wp), intent(in) :: temperature, class  !< At the reference station
      type(weather_hour) :: hour
      real(wp) :: gradient
      integer :: chosen

      chosen = findloc(when%before > 0, .true., dim=1)
      if (chosen > 0) then
         associate (reference => nint(domain%settings%reference_sounding))
            if (when(reference)%before > 0) chosen = reference
         end associate
      end if
      self%by_model = size(columns) > 0 .and. &
                      (chosen == 0 .or. domain%settings%model_temperatures /= "where_lacking")
      if (self%by_model) then
         gradient = model_gradient(domain, columns, depths)
      else if (chosen > 0) then
         self%temperatures = domain%soundings(chosen)%ascents(latest(when(chosen)))%temperature
         call sounding_gradient(self, domain, chosen, time, when(chosen), depths, gradient)
      else
         self%temperatures = new_profile([0.0_wp], [temperature])
         self%temperatures%slope_above = usual_gradient - dry_lapse_rate
         hour%temperature = temperature
         hour%stability_class = class
         self%squared_frequency = 0
         if (class > 4) self%squared_frequency = squared_buoyancy_frequency(hour)
         return
      end if
      ! CALMET's round constants, which leave a convective hour slightly stable
      self%squared_frequency = 9.8_wp*(gradient + 0.01_wp)/temperature
   end subroutine stratify

   !> dT/dz over the stability depth. After a convective day it starts from the adiabat.
   pure subroutine sounding_gradient(self, domain, chosen, time, when, depths, gradient)
      type(stratification), intent(inout) :: self
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: chosen
      real(wp), intent(in) :: time, depths(:, :)
      type(bracket), intent(in) :: when
      real(wp), intent(out) :: gradient
      real(wp) :: aloft, mixed
      integer :: cell(2)

      associate (site => domain%soundings(chosen), depth => domain%settings%stability_depth, &
                 last => self%last_convection)
         cell = domain%cell_at(site%place + domain%grid%spacing/2)
         gradient = -dry_lapse_rate
         if (depths(cell(1), cell(2)) >= depth) then
            last = time
            return
         end if
         aloft = site%temperature_at(when, depth)
         associate (before => site%ascents(when%before), after => site%ascents(when%after))
            if (last == last) then
               if (last > before%time .and. last < time) then
                  mixed = site%temperature_at(site%around(last), 0.0_wp) - dry_lapse_rate*depth
                  aloft = mixed + (after%temperature%at(depth) - mixed)*(time - last)/(after%time &
                                                                                       - last)
               end if
            end if
         end associate
         gradient = (aloft - site%temperature_at(when, 0.0_wp))/depth
      end associate
   end subroutine sounding_gradient

   !> The mean over the cells, each adiabatic if convection has filled the stability depth.
   pure real(wp) function model_gradient(domain, columns, depths) result(gradient)
      type(wind_domain), intent(in) :: domain
      type(model_column), intent(in) :: columns(:)
      real(wp), intent(in) :: depths(:, :)
      real(wp) :: own(size(columns)), low, high
      integer :: n, j

      low = domain%middles(1)
      high = max(domain%settings%stability_depth, 2*low)
      do n = 1, size(columns)
         own(n) = (columns(n)%temperatures%at(high) - columns(n)%temperature(1))/(high - low)
      end do
      gradient = 0
      do j = 1, domain%grid%ny
         gradient = gradient + sum(merge(-dry_lapse_rate, own(domain%nearest_columns(1, :, j)), &
                                         depths(:, j) >= high))
      end do
      gradient = gradient/size(depths)
   end function model_gradient

end module pyplume_stratification

!> Where weather is measured near the ground, and what is measured there in one hour.
module pyplume_observations
   use pyplume_constants, only: degree
   use pyplume_kinds, only: is_set, unset, wp
   implicit none(type, external)
   private
   public :: site, station, buoy, rain_gauge, observation, observation_names, observation_of
   public :: wind_vector, donors

   integer, parameter :: station = 1, buoy = 2, rain_gauge = 3

   type :: site
      integer :: kind = station
      real(wp) :: place(2) = 0  !< x and y [m]
      real(wp) :: wind_height = 10, temperature_height = 10  !< [m]
      logical :: southern = .false.  !< Its wind turns with height as in the south, wherever it is
   end type site

   !> What was not measured is unset.
   type :: observation
      real(wp) :: wind_speed = unset  !< [m s-1]
      real(wp) :: wind_direction = unset  !< Where it comes from, clockwise from y [degree]
      real(wp) :: temperature = unset, relative_humidity = unset, pressure = unset  !< [K, %, Pa]
      real(wp) :: cloud_cover = unset, ceiling = unset  !< [tenths], [m]
      real(wp) :: precipitation = unset, frozen_precipitation = unset  !< [mm h-1]; 1 or 0
      real(wp) :: air_sea_difference = unset  !< [K]
      real(wp) :: gradient_below = unset, gradient_above = unset  !< dT/dz about the lid [K m-1]
      real(wp) :: mixing_height = unset  !< [m]
      !> With the mixing height, a station's own boundary layer: [m s-1], [m], 1 to 6
      real(wp) :: friction_velocity = unset, obukhov_length = unset, stability_class = unset
   end type observation

   character(len=*), parameter :: &
      observation_names = "wind_speed wind_direction temperature relative_humidity pressure " &
      //"cloud_cover ceiling precipitation frozen_precipitation air_sea_difference " &
      //"gradient_below gradient_above mixing_height friction_velocity obukhov_length " &
      //"stability_class"

contains

   pure type(observation) function observation_of(x)
      real(wp), intent(in) :: x(16)  !< In the order of observation_names

      observation_of = observation(x(1), x(2), x(3), x(4), x(5), x(6), x(7), x(8), x(9), x(10), &
                                   x(11), x(12), x(13), x(14), x(15), x(16))
   end function observation_of

   !> Toward x and y. A calm needs no direction.
   pure function wind_vector(speed, direction) result(wind)
      real(wp), intent(in) :: speed, direction
      real(wp) :: wind(2)

      wind = 0
      if (speed /= 0) wind = -speed*[sin(direction*degree), cos(direction*degree)]
   end function wind_vector

   !> For each site, the nearest station that has a value; 0 if none has.
   pure function donors(sites, values)
      type(site), intent(in) :: sites(:)
      real(wp), intent(in) :: values(:)
      integer :: donors(size(sites))
      logical :: gives(size(sites))
      integer :: s

      gives = sites%kind == station .and. is_set(values)
      do s = 1, size(sites)
         donors(s) = s
         if (gives(s)) cycle
         donors(s) = minloc((sites%place(1) - sites(s)%place(1))**2 &
                            + (sites%place(2) - sites(s)%place(2))**2, dim=1, mask=gives)
      end do
   end function donors

end module pyplume_observations

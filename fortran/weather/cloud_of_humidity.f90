!> Cloud for stations that report neither it nor radiation.
module pyplume_cloud_of_humidity
   use pyplume_kinds, only: is_set, unset, wp
   implicit none(type, external)
   private
   public :: cloud_of_humidity

   !> The daily mean humidities of a clear and of an overcast sky: a rough fit of our own [%].
   real(wp), parameter :: clear = 45, overcast = 90
   integer, parameter :: half_day = 12  !< [h]

contains

   !> The fraction of cloud in consecutive hours; unset where the humidity is.
   !> One hour's humidity would mislead, since a clear night is a humid one: the day's mean is used.
   pure function cloud_of_humidity(humidity) result(cloud)
      real(wp), intent(in) :: humidity(:)  !< Relative [%]
      real(wp) :: cloud(size(humidity))
      real(wp) :: mean
      integer :: i

      cloud = unset
      do i = 1, size(humidity)
         if (.not. is_set(humidity(i))) cycle
         associate (day => humidity(max(1, i - half_day):min(size(humidity), i + half_day)))
            mean = sum(day, mask=is_set(day))/count(is_set(day))
         end associate
         cloud(i) = max(0.0_wp, min(1.0_wp, (mean - clear)/(overcast - clear)))
      end do
   end function cloud_of_humidity

end module pyplume_cloud_of_humidity

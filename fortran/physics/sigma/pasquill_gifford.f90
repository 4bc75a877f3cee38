!> The rural Pasquill-Gifford curves, as fitted for ISC3 (EPA-454/B-95-003b, tables 1-1 to 1-5).
module pyplume_pasquill_gifford
   use pyplume_constants, only: degree
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: pasquill_gifford

   type, extends(sigma_curves) :: pasquill_gifford
   contains
      procedure :: spreads
      procedure :: fitted_distance_y
   end type pasquill_gifford

   !> sigma_z = a X**b for X in km, up to and including `last`.
   type :: piece
      integer :: class = 0
      real(wp) :: last = 0, a = 0, b = 0
   end type piece

   real(wp), parameter :: far = huge(1.0_wp)
   type(piece), parameter :: pieces(*) = [ &
                             piece(1, 0.10_wp, 122.80_wp, 0.94470_wp), &
                             piece(1, 0.15_wp, 158.08_wp, 1.05420_wp), &
                             piece(1, 0.20_wp, 170.22_wp, 1.09320_wp), &
                             piece(1, 0.25_wp, 179.52_wp, 1.12620_wp), &
                             piece(1, 0.30_wp, 217.41_wp, 1.26440_wp), &
                             piece(1, 0.40_wp, 258.89_wp, 1.40940_wp), &
                             piece(1, 0.50_wp, 346.75_wp, 1.72830_wp), &
                             piece(1, far, 453.85_wp, 2.11660_wp), &
                             piece(2, 0.20_wp, 90.673_wp, 0.93198_wp), &
                             piece(2, 0.40_wp, 98.483_wp, 0.98332_wp), &
                             piece(2, far, 109.30_wp, 1.09710_wp), &
                             piece(3, far, 61.141_wp, 0.91465_wp), &
                             piece(4, 0.3_wp, 34.459_wp, 0.86974_wp), &
                             piece(4, 1.0_wp, 32.093_wp, 0.81066_wp), &
                             piece(4, 3.0_wp, 32.093_wp, 0.64403_wp), &
                             piece(4, 10.0_wp, 33.504_wp, 0.60486_wp), &
                             piece(4, 30.0_wp, 36.650_wp, 0.56589_wp), &
                             piece(4, far, 44.053_wp, 0.51179_wp), &
                             piece(5, 0.1_wp, 24.260_wp, 0.83660_wp), &
                             piece(5, 0.3_wp, 23.331_wp, 0.81956_wp), &
                             piece(5, 1.0_wp, 21.628_wp, 0.75660_wp), &
                             piece(5, 2.0_wp, 21.628_wp, 0.63077_wp), &
                             piece(5, 4.0_wp, 22.534_wp, 0.57154_wp), &
                             piece(5, 10.0_wp, 24.703_wp, 0.50527_wp), &
                             piece(5, 20.0_wp, 26.970_wp, 0.46713_wp), &
                             piece(5, 40.0_wp, 35.420_wp, 0.37615_wp), &
                             piece(5, far, 47.618_wp, 0.29592_wp), &
                             piece(6, 0.2_wp, 15.209_wp, 0.81558_wp), &
                             piece(6, 0.7_wp, 14.457_wp, 0.78407_wp), &
                             piece(6, 1.0_wp, 13.953_wp, 0.68465_wp), &
                             piece(6, 2.0_wp, 13.953_wp, 0.63227_wp), &
                             piece(6, 3.0_wp, 14.823_wp, 0.54503_wp), &
                             piece(6, 7.0_wp, 16.187_wp, 0.46490_wp), &
                             piece(6, 15.0_wp, 17.836_wp, 0.41507_wp), &
                             piece(6, 30.0_wp, 22.651_wp, 0.32681_wp), &
                             piece(6, 60.0_wp, 27.074_wp, 0.27436_wp), &
                             piece(6, far, 34.219_wp, 0.21716_wp)]

   !> The plume's half-angle is c - d ln X degrees.
   real(wp), parameter :: c(class_count) = [24.1667_wp, 18.333_wp, 12.5_wp, &
                                            8.333_wp, 6.25_wp, 4.1667_wp]
   real(wp), parameter :: d(class_count) = [2.5334_wp, 1.8096_wp, 1.0857_wp, &
                                            0.72382_wp, 0.54287_wp, 0.36191_wp]
   !> sigma_y is close to p X**q.
   real(wp), parameter :: p(class_count) = [209.14_wp, 154.46_wp, 103.26_wp, &
                                            68.26_wp, 51.06_wp, 33.92_wp]
   real(wp), parameter :: q(class_count) = [0.890_wp, 0.902_wp, 0.917_wp, &
                                            0.919_wp, 0.921_wp, 0.919_wp]

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(pasquill_gifford), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z
      real(wp), parameter :: metres_per_km_over_edge = 465.11628_wp  ! The edge is at 2.15 sigma
      real(wp) :: x
      integer :: i

      x = distance/1000
      sigma_y = metres_per_km_over_edge*x*tan(max(c(class) - d(class)*log(x), 0.0_wp)*degree)
      i = findloc(pieces%class == class .and. x <= pieces%last, .true., dim=1)
      sigma_z = pieces(i)%a*x**pieces(i)%b
   end subroutine spreads

   pure real(wp) function fitted_distance_y(self, class, sigma_y)
      class(pasquill_gifford), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: sigma_y

      fitted_distance_y = 1000*(sigma_y/p(class))**(1/q(class))
   end function fitted_distance_y

end module pyplume_pasquill_gifford

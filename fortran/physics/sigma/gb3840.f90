!> The curves of GB/T 3840-91 and HJ/T 2.2-93, for half an hour's sampling.
module pyplume_gb3840_curves
   use pyplume_kinds, only: wp
   use pyplume_power_laws, only: has_class, no_end, power_law, spread_by_laws
   use pyplume_sigma_curves, only: mean_of_neighbours, sigma_curves
   implicit none(type, external)
   private
   public :: gb3840_curves

   type, extends(sigma_curves) :: gb3840_curves
   contains
      procedure :: spreads
      procedure :: spreads_in_class
   end type gb3840_curves

   type(power_law), parameter :: lateral(*) = [ &
                                 power_law(1.0_wp, 1000, 0.901074_wp, 0.425809_wp), &
                                 power_law(1.0_wp, no_end, 0.850934_wp, 0.602052_wp), &
                                 power_law(2.0_wp, 1000, 0.914370_wp, 0.281846_wp), &
                                 power_law(2.0_wp, no_end, 0.865014_wp, 0.396353_wp), &
                                 power_law(2.5_wp, 1000, 0.919325_wp, 0.229500_wp), &
                                 power_law(2.5_wp, no_end, 0.875086_wp, 0.314238_wp), &
                                 power_law(3.0_wp, 1000, 0.924279_wp, 0.177154_wp), &
                                 power_law(3.0_wp, no_end, 0.885157_wp, 0.232123_wp), &
                                 power_law(3.5_wp, 1000, 0.926849_wp, 0.143940_wp), &
                                 power_law(3.5_wp, no_end, 0.886940_wp, 0.189396_wp), &
                                 power_law(4.0_wp, 1000, 0.929418_wp, 0.110726_wp), &
                                 power_law(4.0_wp, no_end, 0.888723_wp, 0.146669_wp), &
                                 power_law(4.5_wp, 1000, 0.925118_wp, 0.0985631_wp), &
                                 power_law(4.5_wp, no_end, 0.892794_wp, 0.124308_wp), &
                                 power_law(5.0_wp, 1000, 0.920818_wp, 0.0864001_wp), &
                                 power_law(5.0_wp, no_end, 0.896864_wp, 0.101947_wp), &
                                 power_law(6.0_wp, 1000, 0.929418_wp, 0.0553634_wp), &
                                 power_law(6.0_wp, no_end, 0.888723_wp, 0.0733348_wp)]
   type(power_law), parameter :: vertical(*) = [ &
                                 power_law(1.0_wp, 300, 1.12154_wp, 0.0799904_wp), &
                                 power_law(1.0_wp, 500, 1.51360_wp, 0.00854771_wp), &
                                 power_law(1.0_wp, no_end, 2.10881_wp, 0.000211545_wp), &
                                 power_law(2.0_wp, 500, 0.964435_wp, 0.127190_wp), &
                                 power_law(2.0_wp, no_end, 1.09356_wp, 0.0570251_wp), &
                                 power_law(2.5_wp, 500, 0.941015_wp, 0.114682_wp), &
                                 power_law(2.5_wp, no_end, 1.00770_wp, 0.0757182_wp), &
                                 power_law(3.0_wp, no_end, 0.917595_wp, 0.106803_wp), &
                                 power_law(3.5_wp, 2000, 0.838628_wp, 0.126152_wp), &
                                 power_law(3.5_wp, 10000, 0.756410_wp, 0.235667_wp), &
                                 power_law(3.5_wp, no_end, 0.815575_wp, 0.136659_wp), &
                                 power_law(4.0_wp, 1000, 0.826212_wp, 0.104634_wp), &
                                 power_law(4.0_wp, 10000, 0.632023_wp, 0.400167_wp), &
                                 power_law(4.0_wp, no_end, 0.555360_wp, 0.810763_wp), &
                                 power_law(4.5_wp, 2000, 0.776864_wp, 0.111771_wp), &
                                 power_law(4.5_wp, 10000, 0.572347_wp, 0.528992_wp), &
                                 power_law(4.5_wp, no_end, 0.499149_wp, 1.03810_wp), &
                                 power_law(5.0_wp, 1000, 0.788370_wp, 0.0927529_wp), &
                                 power_law(5.0_wp, 10000, 0.565188_wp, 0.433384_wp), &
                                 power_law(5.0_wp, no_end, 0.414743_wp, 1.73241_wp), &
                                 power_law(6.0_wp, 1000, 0.784400_wp, 0.0620765_wp), &
                                 power_law(6.0_wp, 10000, 0.525969_wp, 0.370015_wp), &
                                 power_law(6.0_wp, no_end, 0.322659_wp, 2.40691_wp)]

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(gb3840_curves), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z

      sigma_y = spread_by_laws(lateral, real(class, wp), distance)
      sigma_z = spread_by_laws(vertical, real(class, wp), distance)
   end subroutine spreads

   !> The standard has no rows for A~B and E~F. The mean of the neighbours' coefficients, which
   !> some programs take, would put sigma_z of A~B far outside both; so the spreads are averaged.
   pure subroutine spreads_in_class(self, class, distance, sigma_y, sigma_z)
      class(gb3840_curves), intent(in) :: self
      real(wp), intent(in) :: class, distance
      real(wp), intent(out) :: sigma_y, sigma_z

      if (has_class(lateral, class)) then
         sigma_y = spread_by_laws(lateral, class, distance)
         sigma_z = spread_by_laws(vertical, class, distance)
      else
         call mean_of_neighbours(self, class, distance, sigma_y, sigma_z)
      end if
   end subroutine spreads_in_class

end module pyplume_gb3840_curves

!> Rise of a stack plume through profiles of wind and temperature (Weil 1988; Briggs 1984), as in
!> Cimorelli et al. (2005).
module pyplume_similarity_rise
   use pyplume_briggs_rise, only: calm_stable_rise
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: wp
   use pyplume_profile_table, only: gradient, quantity_count, wind
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_similarity_profiles, only: boundary_layer, least_gradient_aloft
   implicit none(type, external)
   private
   public :: similarity_path, new_similarity_path, ratio_nodes, buoyancy_flux_of
   public :: lid_crossing, cross_lid, break_up_rise, lofting_flux, slumping_of

   integer, parameter :: ratio_nodes = 16
   real(wp), parameter :: third = 1/3.0_wp
   real(wp), parameter :: least_flux = 1e-10_wp
   real(wp), parameter :: added_mass = 0.7_wp  !< N' / N

   !> The rise is the bent-over law at the outlet's wind, times a ratio for what the plume meets
   !> higher up. That ratio needs an iteration, and is smooth, so it is kept as a table.
   type, extends(rise_path) :: similarity_path
      real(wp) :: buoyancy_flux = least_flux, momentum_flux = least_flux  !< [m4 s-3], [m4 s-2]
      real(wp) :: linear = 0, quadratic = 0  !< The law's cube is (linear + quadratic x) x
      logical :: stratified = .false.  !< If not, the ratio is 1
      real(wp) :: ratio(0:ratio_nodes + 1) = 1  !< At even steps of the law's rise
      real(wp) :: nodes_per_metre = 0  !< Of that rise [m-1]
   contains
      procedure :: rise_at
      procedure :: bent_over
      procedure :: distance_to
   end type similarity_path

   !> What becomes of a buoyant plume at the top of the mixed layer (Weil et al. 1997).
   type :: lid_crossing
      real(wp) :: share = 0  !< Of the mass, that ends above the lid
      real(wp) :: rise = 0  !< Of that share [m]
   end type lid_crossing

contains

   !> [m4 s-3]
   pure real(wp) function buoyancy_flux_of(gas, air_temperature) result(flux)
      type(exhaust), intent(in) :: gas
      real(wp), intent(in) :: air_temperature  !< At the outlet [K]

      flux = gravity*gas%velocity*gas%diameter**2/4*(1 - air_temperature/gas%temperature)
      flux = max(flux, least_flux)
   end function buoyancy_flux_of

   pure type(similarity_path) function new_similarity_path(gas, downwash, layer) result(path)
      type(exhaust), intent(in) :: gas  !< With the wind of the layer's profile
      real(wp), intent(in) :: downwash  !< At the tip [m]
      type(boundary_layer), intent(in) :: layer
      real(wp), parameter :: trickle = 0.001_wp  ! Upward, from under a cap [m s-1]
      real(wp) :: air

      air = layer%temperature_at(gas%height)
      path%tip_downwash = downwash
      path%buoyancy_flux = buoyancy_flux_of(gas, air)
      path%momentum_flux = max(merge(trickle, gas%velocity, gas%capped)*gas%velocity &
                               *gas%diameter**2/4*min(air/gas%temperature, 1.0_wp), least_flux)
      path%linear = 3*path%momentum_flux/(0.6_wp*gas%wind_speed)**2
      path%quadratic = 3*path%buoyancy_flux/(2*0.6_wp**2*gas%wind_speed**3)
      if (path%buoyancy_flux < 55) then
         path%final_distance = 49*path%buoyancy_flux**0.625_wp
      else
         path%final_distance = 119*path%buoyancy_flux**0.4_wp
      end if
      path%final_rise = path%bent_over(path%final_distance)
      path%stratified = layer%stable .or. gas%height >= layer%lid
      if (path%stratified) call stratify(path, gas, layer)
   end function new_similarity_path

   !> The rise in neutral air of even wind, which never levels off [m].
   pure real(wp) function bent_over(self, distance)
      class(similarity_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      bent_over = ((self%linear + self%quadratic*distance)*distance)**third
   end function bent_over

   !> Where `bent_over` reaches a rise [m].
   pure real(wp) function distance_to(self, rise) result(distance)
      class(similarity_path), intent(in) :: self
      real(wp), intent(in) :: rise  !< [m]

      distance = 2*rise**3/(self%linear + sqrt(self%linear**2 + 4*self%quadratic*rise**3))
   end function distance_to

   pure real(wp) function rise_at(self, distance)
      class(similarity_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: place
      integer :: k

      rise_at = self%final_rise
      if (distance >= self%final_distance) return
      rise_at = self%bent_over(max(distance, 0.0_wp))
      place = min(rise_at*self%nodes_per_metre, real(ratio_nodes, wp))
      k = int(place)
      rise_at = min(rise_at*min(self%ratio(k) + (place - k)*(self%ratio(k + 1) - self%ratio(k)), &
                                1.0_wp), self%final_rise)
   end function rise_at

   pure subroutine stratify(path, gas, layer)
      type(similarity_path), intent(inout) :: path  !< As for neutral air
      type(exhaust), intent(in) :: gas
      type(boundary_layer), intent(in) :: layer
      real(wp) :: outlet(quantity_count), outlet_theta, start, neutral_distance
      real(wp) :: u, n, rise, previous, law, distance
      integer :: repeat, k

      start = gas%height - path%tip_downwash
      outlet = layer%profile%at(gas%height)
      outlet_theta = layer%profile%theta_at(gas%height)
      neutral_distance = path%final_distance
      u = gas%wind_speed
      n = frequency(outlet(gradient), outlet_theta)
      rise = final_rise(u, n)
      do repeat = 1, 5
         previous = rise
         call air_crossed(rise, u, n)
         rise = final_rise(u, n)
         if (abs(rise - previous) < 0.01_wp*rise) exit
      end do
      if (repeat > 5) rise = (rise + previous)/2
      path%final_rise = rise
      path%final_distance = u/(added_mass*n) &
                            *atan2(added_mass*n*path%momentum_flux, -path%buoyancy_flux)

      path%nodes_per_metre = ratio_nodes/min(path%bent_over(path%final_distance), 2.5_wp*rise)
      path%ratio(0) = (2.66_wp**3*(added_mass*0.6_wp)**2/3)**third
      do k = 1, ratio_nodes
         law = k/path%nodes_per_metre
         distance = path%distance_to(law)
         rise = law*max(2*path%ratio(k - 1) - path%ratio(max(k - 2, 0)), 0.0_wp)
         do repeat = 1, 10
            previous = rise
            call air_crossed(rise, u, n)
            rise = rise_so_far(distance, u, n)
            if (abs(rise - previous) < 0.002_wp*rise) exit
         end do
         if (repeat > 10) rise = (rise + previous)/2
         path%ratio(k:) = rise/law
         if (path%ratio(k - 1)*(k - 1) > path%final_rise*path%nodes_per_metre) exit
      end do

   contains

      pure real(wp) function frequency(slope, theta)
         real(wp), intent(in) :: slope, theta

         frequency = max(sqrt(gravity*max(slope, 0.0_wp)/theta), 1e-10_wp)
      end function frequency

      !> The means of the air at the outlet and half way up.
      pure subroutine air_crossed(rise, u, n)
         real(wp), intent(in) :: rise
         real(wp), intent(out) :: u, n
         real(wp) :: aloft(quantity_count)

         aloft = layer%profile%at(start + rise/2)
         u = (gas%wind_speed + aloft(wind))/2
         n = frequency(outlet(gradient) + aloft(gradient), &
                       outlet_theta + layer%profile%theta_at(start + rise/2))
      end subroutine air_crossed

      pure real(wp) function final_rise(u, n)
         real(wp), intent(in) :: u, n
         real(wp) :: slowed
         type(lid_crossing) :: crossing

         associate (flux => path%buoyancy_flux, x => neutral_distance)
            slowed = gas%wind_speed/u
            final_rise = min(2.66_wp**3*flux/(n**2*u), &
                             (path%linear + path%quadratic*slowed*x)*x*slowed**2)**third
            final_rise = min(final_rise, calm_stable_rise(flux, n), &
                             shear_break_up(flux, u, start, layer))
            if (layer%urban .and. start < layer%lid .and. layer%lid <= start + final_rise) then
               crossing = cross_lid(flux, u, start, least_gradient_aloft, layer)
               final_rise = crossing%rise
            end if
         end associate
      end function final_rise

      pure real(wp) function rise_so_far(distance, u, n)
         real(wp), intent(in) :: distance, u, n
         real(wp) :: jet, half, swing

         jet = added_mass*n*path%momentum_flux/path%buoyancy_flux
         half = min(added_mass*n*distance/(2*u), 1.6_wp)  ! Of the angle; over pi/2 is past the top
         swing = 2*sin(half)*(jet*cos(half) + sin(half))
         if (2*sin(half)*cos(half) + jet*(1 - 2*sin(half)**2) < 0) swing = 1 + sqrt(1 + jet**2)
         rise_so_far = 2.66_wp*(path%buoyancy_flux*swing/(n**2*u))**third
      end function rise_so_far

   end subroutine stratify

   !> The rise at which the eddies of the wind's shear tear a plume apart (Briggs 1984) [m].
   pure real(wp) function shear_break_up(buoyancy_flux, wind_speed, start, layer) result(rise)
      real(wp), intent(in) :: buoyancy_flux, wind_speed, start  !< [m4 s-3], [m s-1], [m]
      type(boundary_layer), intent(in) :: layer
      real(wp) :: length

      length = 1.2_wp*buoyancy_flux/(wind_speed*layer%friction_velocity**2)
      rise = 1.2_wp**0.4_wp*(start + length)*(length/(start + length))**0.6_wp
   end function shear_break_up

   !> Where a plume stops rising in a mixed layer: broken up by shear or by convection (Briggs
   !> 1984), but not below a jet's 3 d w / u; or at the lid [m].
   pure real(wp) function break_up_rise(path, wind_speed, start, layer) result(rise)
      type(similarity_path), intent(in) :: path
      real(wp), intent(in) :: wind_speed, start  !< At the outlet [m s-1]; under the lid [m]
      type(boundary_layer), intent(in) :: layer  !< Convective

      rise = 3*(path%buoyancy_flux/wind_speed)**0.6_wp &
             *(layer%convective_height/layer%convective_velocity**3)**0.4_wp
      rise = min(rise, shear_break_up(path%buoyancy_flux, wind_speed, max(start, 0.0_wp), layer))
      rise = min(max(rise, 6*sqrt(path%momentum_flux)/wind_speed), layer%lid - start)
   end function break_up_rise

   !> The buoyancy that is left to hold a plume at the lid. Below F* = F / (u w*^2 z_i) = 0.1 the
   !> draughts mix it down as if it had none (Briggs 1985; Weil 1988). The shear's turbulence is
   !> counted with w*, so that the limit holds near neutral too [m4 s-3].
   pure real(wp) function lofting_flux(buoyancy_flux, wind_speed, layer)
      real(wp), intent(in) :: buoyancy_flux, wind_speed  !< [m4 s-3], [m s-1]
      type(boundary_layer), intent(in) :: layer

      associate (stirring => layer%convective_velocity**2 + 2.4_wp*layer%friction_velocity**2)
         lofting_flux = max(buoyancy_flux - 0.1_wp*wind_speed*layer%lid*stirring, 0.0_wp)
      end associate
   end function lofting_flux

   !> A plume that is held at the lid spreads against it: sigma_y is this times x**(2/3) (Briggs
   !> 1985) [m1/3].
   pure real(wp) function slumping_of(flux, wind_speed)
      real(wp), intent(in) :: flux, wind_speed  !< That holds it there [m4 s-3]; [m s-1]

      slumping_of = 1.6_wp*flux**third/wind_speed
   end function slumping_of

   pure type(lid_crossing) function cross_lid(buoyancy_flux, wind_speed, start, slope, layer) &
      result(crossing)
      real(wp), intent(in) :: buoyancy_flux, wind_speed  !< [m4 s-3], [m s-1]
      real(wp), intent(in) :: start  !< Of the plume, below the lid [m]
      real(wp), intent(in) :: slope  !< dtheta/dz above the lid [K m-1]
      type(boundary_layer), intent(in) :: layer
      real(wp) :: depth, reach

      depth = layer%lid - start
      reach = (2.6_wp**3*buoyancy_flux*layer%lid_theta/(wind_speed*gravity*slope*depth**3) &
               + (2/3.0_wp)**3)**third
      crossing%share = min(max(1.5_wp - 1/reach, 0.0_wp), 1.0_wp)
      crossing%rise = depth*merge(reach, 0.75_wp*reach + 0.5_wp, crossing%share == 1)
   end function cross_lid

end module pyplume_similarity_rise

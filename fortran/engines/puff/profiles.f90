!> A puff in profiles of wind and turbulence: the air that it fills, and the wind that carries it.
module pyplume_puff_profiles
   use pyplume_constants, only: degree
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: level_below, profile_table, quantity_count, wind
   use pyplume_puff, only: no_lid, puff
   use pyplume_similarity_profiles, only: boundary_layer
   implicit none(type, external)
   private
   public :: filled_air, survey_air, lingers, longest_leg

   real(wp), parameter :: half_depth = sqrt(3.0_wp)  !< Of a slab with the same sigma, in sigmas
   real(wp), parameter :: lowest = 0.5_wp, shallow = 2  !< The air of a puff on the ground [m]
   real(wp), parameter :: highest = 4900  !< Within the profiles [m]

   type :: filled_air
      real(wp) :: height = 0, centroid = 0  !< Of the puff's axis as it rises, and of its mass [m]
      real(wp) :: rise_variance = 0  !< As far as it has risen [m2]
      logical :: convective = .false.  !< It is caught in the draughts of a mixed layer
      real(wp) :: means(quantity_count) = 1  !< Over its depth
      real(wp) :: velocity(2) = 0  !< Toward x and y [m s-1]
   end type filled_air

contains

   !> One that spreads nearly as fast as it drifts is never abeam of a receptor.
   pure logical function lingers(p, speed)
      type(puff), intent(in) :: p
      real(wp), intent(in) :: speed  !< [m s-1]

      lingers = p%growing%rate(1) > 0.4_wp*speed
   end function lingers

   !> A puff's track is cut into legs, in each of which its wind is steady and it grows evenly [s].
   pure real(wp) function longest_leg(p, speed)
      type(puff), intent(in) :: p
      real(wp), intent(in) :: speed  !< [m s-1]
      real(wp), parameter :: little = 0.25_wp, much = 0.6_wp  ! Of its age or its size

      longest_leg = min(merge(little, 2*much, p%birth > 0)*p%age, &
                        merge(little, much, lingers(p, speed))*p%sigma_y()/p%growing%rate(1))
      if (.not. p%mixed) longest_leg = min(longest_leg, much*p%sigma_z()/p%growing%rate(2))
      longest_leg = max(longest_leg, 2.0_wp, 0.05_wp*p%height)
   end function longest_leg

   pure type(filled_air) function survey_air(layer, p, height, rise_variance, ahead) result(air)
      type(boundary_layer), intent(in) :: layer
      type(puff), intent(in) :: p
      real(wp), intent(in) :: height, rise_variance  !< As far as it has risen [m], [m2]
      real(wp), intent(in) :: ahead  !< How much later it is taken, deepening as it last did [s]
      real(wp) :: sigma, ends(2)
      real(sp) :: means(quantity_count, 1)

      sigma = sqrt(p%variance(2)) + ahead*p%growing%rate(2)
      sigma = sqrt(sigma**2 + rise_variance)
      air%rise_variance = rise_variance
      air%height = max(height, 0.0_wp)
      air%convective = .not. layer%stable .and. p%lid < no_lid .and. p%height <= layer%lid + sigma
      if (p%mixed) then
         ends = p%layer(capped=.true.)
         air%convective = .not. layer%stable .and. p%floor < layer%lid
      else
         ! What the ground or the lid reflects reaches no farther than the rest.
         ends = air%height + [-1, 1]*half_depth*sigma
         ends(2) = min(ends(2), max(p%lid, air%height))
      end if
      ends(2) = min(max(ends(2), shallow), highest)
      ends(1) = min(max(ends(1), lowest), 0.999_wp*ends(2))
      air%centroid = sum(ends)/2
      call layer%profile%average(1, real(ends(1:1), sp), real(ends(2:2), sp), means)
      air%means = means(:, 1)
      air%velocity = mean_wind(layer%profile, ends)
   end function survey_air

   !> The vector mean over a layer, with no floor under the speed [m s-1].
   pure function mean_wind(profile, ends) result(velocity)
      type(profile_table), intent(in) :: profile
      real(wp), intent(in) :: ends(2)  !< [m]
      real(wp) :: velocity(2)
      integer, parameter :: turning_parts = 6
      real(wp) :: faces(2), fluxes(2), means(quantity_count), from
      integer :: parts, i

      associate (turning => profile%direction(level_below(ends(1)):level_below(ends(2)) + 1))
         parts = merge(1, turning_parts, all(turning == turning(1)))
      end associate
      velocity = 0
      do i = 0, parts
         faces(2) = ends(1) + (ends(2) - ends(1))*i/parts
         means = profile%mean_below(faces(2))
         fluxes(2) = faces(2)*means(wind)
         if (i > 0) then
            from = profile%direction_at(sum(faces)/2)*degree
            velocity = velocity - (fluxes(2) - fluxes(1))*[sin(from), cos(from)]
         end if
         faces(1) = faces(2)
         fluxes(1) = fluxes(2)
      end do
      velocity = velocity/(ends(2) - ends(1))
   end function mean_wind

end module pyplume_puff_profiles

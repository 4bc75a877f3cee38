!> Moves a puff through one step's weather, and records its sweeps.
module pyplume_puff_motion
   use pyplume_atmosphere, only: atmosphere
   use pyplume_case, only: case_type
   use pyplume_constants, only: seconds_per_hour
   use pyplume_convective_draughts, only: draughts, new_draughts
   use pyplume_kinds, only: sp, wp
   use pyplume_mass_balance, only: departed
   use pyplume_puff, only: above, below, no_lid, puff
   use pyplume_puff_growth, only: long_range_speed
   use pyplume_puff_lid, only: follow_mixing_height
   use pyplume_puff_losses, only: apply_losses
   use pyplume_puff_profile_growth, only: plan_leg
   use pyplume_puff_profiles, only: lingers, longest_leg
   use pyplume_puff_rules, only: chopped_ground, local_air, plume_path, puff_rules
   use pyplume_puff_stretching, only: stretch
   use pyplume_sweep, only: gaussian_aloft, in_air, out_of_range, sweep, sweep_record, to_ground, &
                            uniform_layer, washed_out
   use pyplume_weather_hour, only: by_class
   implicit none(type, external)
   private
   public :: mover, crowd

   !> How many puffs one stands for during a move. In a steady hour all of a source's new puffs
   !> take the same path, so it is walked once.
   type :: crowd
      real(wp) :: at_start = 1, at_end = 1
      logical :: strip = .false.  !< They are an area's continuous strip
   end type crowd

   !> The work in hand for one source.
   type :: mover
      type(case_type), pointer :: study => null()
      type(puff_rules), pointer :: rules => null()
      class(atmosphere), pointer :: sky => null()
      type(sweep_record), pointer :: record => null()
      real(wp), pointer :: balance(:, :) => null()  !< By entry and species [g]
      integer :: source = 0, step = 0
      real(wp) :: duration = 0  !< Of the step; 0 for a snapshot [s]
      integer :: open_sweep = 0  !< The last of the puff in hand, if its next may be joined to it
      type(local_air) :: air
      real(wp) :: wind(2) = 0, speed = 0  !< On the puff in hand [m s-1]
      type(draughts) :: split  !< Of that puff in its present leg, with profiles
      logical :: stale = .true.  !< It has moved since its wind and growth were found
      real(wp), allocatable :: before(:, :), washed(:, :), rinsed(:, :)  !< Shaped as its masses
   contains
      procedure :: take_up
      procedure :: steps_for
      procedure :: move
   end type mover

contains

   !> Give a puff the wind and the growth of the weather where it is.
   subroutine take_up(self, p, leg)
      class(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(in), optional :: leg  !< In profiles, the time over which they hold [s]
      real(wp) :: ahead

      self%open_sweep = 0
      call self%air%move_to(self%study, self%rules, self%sky, self%step, &
                            self%sky%column_at(p%x, p%y))
      self%stale = .false.
      ahead = 0
      if (present(leg)) ahead = leg/2
      if (self%rules%profiles .and. p%birth > 0) then
         call self%air%find_wind_in_profiles(self%rules, p, ahead, self%wind, &
                                             self%record%births(p%birth))
      else if (self%rules%profiles) then
         call self%air%find_wind_in_profiles(self%rules, p, ahead, self%wind)
      else if (self%rules%gridded .and. p%birth > 0) then
         call self%air%find_wind(self%rules, self%sky, p, self%study%sources(self%source)%height, &
                                 self%wind, self%record%births(p%birth))
      else
         call self%air%find_wind(self%rules, self%sky, p, self%study%sources(self%source)%height, &
                                 self%wind)
      end if
      self%speed = sqrt(sum(self%wind**2))
      if (self%air%calm) p%birth = 0  ! It has risen at once, and there is no wake
      if (self%rules%profiles) return
      call self%rules%growth%adopt(self%air%hour, self%air%ground, self%speed, self%air%calm, &
                                   p%height, p%variance, p%growing)
   end subroutine take_up

   !> Into how many equal steps the puff in hand divides a whole step of the weather.
   pure integer function steps_for(self)
      class(mover), intent(in) :: self

      steps_for = 1
      associate (settings => self%study%puff, rules => self%rules)
         if (rules%profiles .and. .not. (rules%gridded .or. rules%loses)) return  ! Legs suffice
         steps_for = nint(min(self%duration*self%speed/settings%step + 1, &
                              max(settings%most_steps*self%duration/seconds_per_hour, 1.0_wp)))
      end associate
   end function steps_for

   !> Move the puff in hand for a time in some equal steps. It is `gone` if it left the domain.
   subroutine move(self, p, mass, time, steps, many, gone)
      class(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)  !< By species, below and above the lid [g]
      real(wp), intent(in) :: time  !< [s]
      integer, intent(in) :: steps
      type(crowd), intent(in) :: many
      logical, intent(out) :: gone
      real(wp) :: done, next, count, slope
      integer :: step, parts

      count = (many%at_start + many%at_end)/2
      slope = 0
      if (time > 0) slope = (many%at_end - many%at_start)/time
      self%open_sweep = 0
      done = 0
      step = 1
      gone = .false.
      do while (step <= steps .and. .not. gone)
         next = time*step/steps
         parts = 1
         if (self%rules%profiles) then
            call enter_leg(self, p, mass, next - done, parts)
         else if (self%rules%gridded) then
            if (self%stale) call self%take_up(p)
            parts = ceiling((next - done)*self%speed/self%study%puff%step - 1e-6_wp)
         end if
         if (parts > 1) then
            next = done + (next - done)/parts
         else
            step = step + 1
         end if
         call take_step(self, p, mass, next - done, count, &
                        crowd(many%at_start + slope*done, many%at_start + slope*next, &
                              many%strip .and. p%birth > 0))
         if (self%rules%gridded) then
            call stretch(self%study%puff, self%sky, self%step, self%air%column, next - done, p)
         end if
         self%stale = .true.
         done = next
         associate (edge => self%study%puff%domain)
            gone = p%x < edge(1) .or. p%y < edge(2) .or. p%x > edge(3) .or. p%y > edge(4)
         end associate
      end do
      if (gone) self%balance(departed, :) = self%balance(departed, :) + count*sum(mass, dim=2)
   end subroutine move

   !> In profiles, divide the time that is left into legs, and find the air of the first.
   subroutine enter_leg(self, p, mass, time, legs)
      type(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)
      real(wp), intent(in) :: time  !< [s]
      integer, intent(out) :: legs
      integer :: column

      column = self%sky%column_at(p%x, p%y)
      if (.not. self%stale .or. column /= self%air%column) then  ! See how fast new air spreads it
         call self%air%move_to(self%study, self%rules, self%sky, self%step, column)
         call follow_mixing_height(self%air%hour, self%air%stable, p, mass)
         call self%take_up(p)
         call plan(self, p, max(0.1_wp*p%age, 1.0_wp))
      end if
      legs = max(ceiling(time/longest_leg(p, self%speed)), 1)
      if (self%rules%gridded) then
         legs = max(legs, ceiling(time*self%speed/self%study%puff%step - 1e-6_wp))
      end if
      call self%take_up(p, time/legs)
   end subroutine enter_leg

   subroutine plan(self, p, time)
      type(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(in) :: time  !< [s]

      call plan_leg(self%air%layers%held(self%air%slot)%layer, self%air%filled, &
                    self%rules%large_eddies, self%study%sources(self%source)%height, time, p, &
                    self%split)
   end subroutine plan

   subroutine take_step(self, p, mass, time, count, many)
      type(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)
      real(wp), intent(in) :: time, count
      type(crowd), intent(in) :: many
      type(sweep) :: path
      real(wp) :: start(2), middle(2)
      logical :: frozen, loses
      integer :: before

      call follow_mixing_height(self%air%hour, self%air%stable, p, mass)
      frozen = self%air%calm .or. time == 0
      loses = self%rules%loses
      if (self%rules%profiles) then
         call plan(self, p, time)
         if (.not. many%strip) frozen = frozen .or. lingers(p, self%speed)
      end if
      start = p%variance
      middle = start
      if (frozen .or. loses) middle = self%rules%growth%variance_after(p%growing, start, time/2)
      ! In a calm every receptor sees the spreads of mid-step.
      if (self%air%calm) p%least_variance = middle
      call begin_sweep(self, p, time, frozen, path)
      if (frozen) path%least = real(middle, sp)
      if (frozen) path%travel = path%travel + path%length/2
      path%strip = many%strip
      call grow(self, p, time)
      path%sigma_y(2) = real(p%sigma_y(), sp)
      self%before = mass
      if (loses) then
         call apply_losses(self%study, self%rules, self%air, p, self%split, &
                           [start(2), middle(2), p%variance(2)], &
                           time, count, mass, self%washed, self%rinsed, self%balance)
      end if
      before = self%record%count
      call record_layers(self, p, path, mass, time, many)
      call join_or_open(self, before, many, changes=frozen .or. loses .or. self%rules%profiles)
      if (p%birth == 0 .or. many%strip) return
      ! A receptor may look back one sigma along the track.
      if (p%travel - p%sigma_y() > self%record%births(p%birth)%near_distance) p%birth = 0
   end subroutine take_step

   !> Join the sweep just recorded to the puff's last, if nothing but its place has changed.
   subroutine join_or_open(self, before, many, changes)
      type(mover), intent(inout) :: self
      integer, intent(in) :: before  !< The number of sweeps before this step's
      type(crowd), intent(in) :: many
      logical, intent(in) :: changes  !< Its mass or its way of growing does

      if (self%record%count == before + 1 .and. .not. (changes .or. many%strip) &
          .and. many%at_start == many%at_end) then
         if (self%open_sweep == before .and. before > 0) call self%record%join_last()
         self%open_sweep = self%record%count
      else
         self%open_sweep = 0
      end if
   end subroutine join_or_open

   subroutine begin_sweep(self, p, time, frozen, path)
      type(mover), intent(inout) :: self
      type(puff), intent(in) :: p
      real(wp), intent(in) :: time
      logical, intent(in) :: frozen
      type(sweep), intent(inout) :: path
      real(wp) :: wait, there(2)

      path%x = p%x
      path%y = p%y
      if (self%speed > 0) then
         path%east = real(self%wind(1)/self%speed, sp)
         path%north = real(self%wind(2)/self%speed, sp)
      end if
      path%length = real(self%speed*time, sp)
      path%travel = real(p%travel, sp)
      path%sigma_y(1) = real(p%sigma_y(), sp)
      path%table = p%growing%table
      path%even = self%rules%profiles
      path%least = real(p%least_variance, sp)
      path%rise_variance = real(p%rise_variance, sp)
      path%width = real(p%width, sp)
      path%height = real(p%height, sp)
      path%birth = p%birth
      associate (source => self%study%sources(self%source), settings => self%study%puff, &
                 hour => self%air%hour, growing => p%growing)
         path%elevation = real(source%elevation, sp)
         if (self%rules%terrain == chopped_ground) then
            path%sinking = 1
            path%chop = real(source%height, sp)
         else if (self%rules%terrain == plume_path) then
            path%sinking = real(1 - by_class(settings%path_coefficients, hour%stability_class), sp)
         end if
         if (self%split%time_per_sigma > 0) then
            call self%record%add_draughts(self%split)
            path%draught = self%record%draught_count
         end if
         if (frozen) return
         path%slowness = real(1/self%speed, sp)
         path%scale = real(growing%scale, sp)
         path%offset = real(growing%offset, sp)
         path%rate = real(growing%rate/self%speed, sp)
         wait = self%rules%growth%time_to_long_range(growing)
         if (wait*self%speed < out_of_range) then
            there = self%rules%growth%variance_after(growing, p%variance, max(wait, 0.0_wp))
            path%far_start = real(wait*self%speed, sp)
            path%far_value = real([settings%long_range_sigma, &
                                   there(2) + growing%diffusion*min(wait, 0.0_wp)], sp)
            path%far_slope = real([long_range_speed, growing%diffusion]/self%speed, sp)
         end if
         if (self%rules%profiles) return
         if (settings%convective_distribution .and. hour%convective_velocity > 0 &
             .and. .not. (p%aloft .or. p%mixed .or. p%straddles)) then
            call self%record%add_draughts(new_draughts(hour, growing%sigma_w, self%speed, &
                                                       p%buoyancy_flux, source%height))
            path%draught = self%record%draught_count
         end if
      end associate
   end subroutine begin_sweep

   subroutine grow(self, p, time)
      type(mover), intent(inout) :: self
      type(puff), intent(inout) :: p
      real(wp), intent(in) :: time

      p%variance = self%rules%growth%variance_after(p%growing, p%variance, time)
      p%growing%offset = p%growing%offset + p%growing%rate*time
      p%x = p%x + self%wind(1)*time
      p%y = p%y + self%wind(2)*time
      p%travel = p%travel + self%speed*time
      p%age = p%age + time
   end subroutine grow

   !> Record the mass below the lid, and that above it if anything could notice it.
   subroutine record_layers(self, p, path, mass, time, many)
      type(mover), intent(inout) :: self
      type(puff), intent(in) :: p
      type(sweep), intent(inout) :: path
      real(wp), intent(in) :: mass(:, :), time
      type(crowd), intent(in) :: many
      real(wp) :: share, factor, members(2), rained_on(2)
      integer :: part, s

      members = [many%at_start, many%at_end]
      share = 1
      if (self%duration > 0) share = time/self%duration
      do part = below, above
         if (all(self%before(:, part) == 0)) cycle
         if (part == below) then
            path%lid = real(p%lid, sp)
            if (p%mixed) path%layer = uniform_layer
         else
            if (.not. self%rules%raised_receptors .and. all(self%washed(:, above) == 0)) cycle
            path%bottom = real(p%reservoir_base(), sp)
            path%lid = real(merge(no_lid, max(p%top, p%reservoir_base() + 1), p%aloft), sp)
            path%layer = merge(gaussian_aloft, uniform_layer, p%aloft)
            path%draught = 0
         end if
         call self%record%add(path)
         do s = 1, size(mass, 1)
            associate (weights => self%record%weights(:, s, self%record%count))
               factor = share*merge(self%air%depletion(s), 1.0_wp, p%mixed .and. part == below)
               weights = 0
               weights(in_air:in_air + 1) = factor*members*[self%before(s, part), mass(s, part)]
               ! Each flux follows the mass as its own process finds it and leaves it.
               if (part == below .and. self%air%dry_velocity(s) > 0) then
                  weights(to_ground:to_ground + 1) = factor*self%air%dry_velocity(s)*members &
                                                     *[self%rinsed(s, part), mass(s, part)]
               end if
               if (self%washed(s, part) == 0) cycle
               rained_on = self%rinsed(s, part) + [self%washed(s, part), 0.0_wp]
               weights(washed_out:washed_out + 1) = members*self%washed(s, part)/self%duration &
                                                    *2*rained_on/sum(rained_on)
            end associate
         end do
      end do
   end subroutine record_layers

end module pyplume_puff_motion

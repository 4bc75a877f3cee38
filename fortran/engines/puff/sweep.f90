!> What a puff leaves for the receptors: its sweep along a straight line during one step.
module pyplume_sweep
   use pyplume_convective_draughts, only: draughts
   use pyplume_kinds, only: sp, wp
   use pyplume_puff, only: birth
   implicit none(type, external)
   private
   public :: sweep, sweep_record, gaussian_layer, gaussian_aloft, uniform_layer
   public :: in_air, to_ground, washed_out, weight_count, out_of_range

   integer, parameter :: gaussian_layer = 1, gaussian_aloft = 2, uniform_layer = 3
   !> A species' weights, each at the sweep's start and, one further, at its end: its mass times
   !> the share of the step that the sweep takes [g], that times its deposition velocity [g m s-1],
   !> and the mass washed out over the step's length [g s-1].
   integer, parameter :: in_air = 1, to_ground = 3, washed_out = 5
   integer, parameter :: weight_count = 6
   real(sp), parameter :: out_of_range = 1e15_sp  !< A distance that is never reached [m]

   !> Below, s is the distance along the sweep from its start, and pairs are lateral and vertical.
   type :: sweep
      real(wp) :: x = 0, y = 0  !< Of the start [m]
      real(sp) :: east = 1, north = 0, length = 0  !< Its direction, and its length [m]
      real(sp) :: travel = 0  !< Of the puff at the start [m]
      real(sp) :: sigma_y(2) = 1  !< At the start and at the end, with all its parts [m]
      !> The turbulent variance is max(least, scale * table(offset + rate * s)) [m2] ...
      integer :: table = 0
      logical :: even = .false.  !< That table holds the square of its argument
      real(sp) :: least(2) = 1, scale(2) = 0, offset(2) = 0, rate(2) = 0
      !> ... but from s = far_start on, sigma_y and the vertical variance may grow linearly.
      real(sp) :: far_start = out_of_range, far_value(2) = 0, far_slope(2) = 0
      real(sp) :: rise_variance = 0, width = 0, height = 0  !< As in the puff
      integer :: birth = 0  !< If the puff is near its source
      logical :: strip = .false.  !< Integrate the birth's area over the puff's range of travel
      integer :: layer = gaussian_layer
      real(sp) :: bottom = 0, lid = 0  !< Between which it gives anything [m]
      !> Ground that stands t above the source's lowers it by sinking * min(t, chop, its height),
      !> where chop is that height unless one is given [m].
      real(sp) :: elevation = 0, sinking = 0, chop = -1
      real(sp) :: slowness = 0  !< Of the puff; 0 if its spreads are frozen [s m-1]
      integer :: draught = 0  !< Which of the record's draughts, if it is split into them
   end type sweep

   !> One source's sweeps in a block of steps.
   type :: sweep_record
      integer :: count = 0, draught_count = 0
      type(sweep), allocatable :: sweeps(:)
      real(wp), allocatable :: weights(:, :, :)  !< By weight, species and sweep
      type(draughts), allocatable :: draughts(:)
      type(birth), allocatable :: births(:)
      integer, allocatable :: last(:)  !< The last sweep of each step, from step 0
   contains
      procedure :: clear
      procedure :: add
      procedure :: join_last
      procedure :: add_draughts
   end type sweep_record

contains

   pure subroutine clear(self, species, steps)
      class(sweep_record), intent(inout) :: self
      integer, intent(in) :: species, steps
      integer, parameter :: initial = 64

      self%count = 0
      self%draught_count = 0
      if (allocated(self%last)) deallocate (self%last)
      allocate (self%last(0:steps), source=0)
      if (allocated(self%sweeps)) return
      allocate (self%sweeps(initial), self%weights(weight_count, species, initial), &
                self%draughts(1))
   end subroutine clear

   !> Append a sweep, whose weights the caller then sets at `count`.
   pure subroutine add(self, new)
      class(sweep_record), intent(inout) :: self
      type(sweep), intent(in) :: new
      real(wp), allocatable :: longer(:, :, :)

      if (self%count == size(self%sweeps)) then
         self%sweeps = [self%sweeps, self%sweeps]
         allocate (longer(weight_count, size(self%weights, 2), size(self%sweeps)))
         longer(:, :, :self%count) = self%weights
         call move_alloc(longer, self%weights)
      end if
      self%count = self%count + 1
      self%sweeps(self%count) = new
   end subroutine add

   !> Make one of the last two sweeps if nothing but their place differs. The caller knows that they
   !> are successive moves of an unchanging mass in one wind. A receptor sees the puff as it is
   !> abeam of it on a sweep of any length, so this only saves visiting the receptor twice.
   pure subroutine join_last(self)
      class(sweep_record), intent(inout) :: self

      associate (first => self%sweeps(self%count - 1), next => self%sweeps(self%count))
         if (first%layer /= next%layer .or. first%lid /= next%lid .or. first%bottom /= next%bottom &
             .or. max(first%draught, next%draught) > 0) return
         if (first%birth > 0) then
            if (self%births(first%birth)%wake%acts) return
         end if
         first%length = first%length + next%length
         first%sigma_y(2) = next%sigma_y(2)
      end associate
      self%count = self%count - 1
      self%weights(:, :, self%count) = self%weights(:, :, self%count) &
                                       + self%weights(:, :, self%count + 1)
   end subroutine join_last

   pure subroutine add_draughts(self, new)
      class(sweep_record), intent(inout) :: self
      type(draughts), intent(in) :: new

      if (self%draught_count == size(self%draughts)) self%draughts = [self%draughts, self%draughts]
      self%draught_count = self%draught_count + 1
      self%draughts(self%draught_count) = new
   end subroutine add_draughts

end module pyplume_sweep

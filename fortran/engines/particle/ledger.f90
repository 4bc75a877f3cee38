!> What one ensemble's particles leave in the cells.
module pyplume_particle_ledger
   use pyplume_case, only: case_type
   use pyplume_kernels_sse2, only: random_bits, uniform_of
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_cells, only: every_layer
   use pyplume_particle_release, only: normal_pair
   use pyplume_particle_scene, only: scene
   implicit none(type, external)
   private
   public :: ledger, dry, wet

   integer, parameter :: dry = 1, wet = 2

   !> A channel is one group and species, the group fastest.
   type :: ledger
      real(sp), allocatable :: dose(:, :, :)  !< By receptor, channel and step [g s]
      real(sp), allocatable :: deposit(:, :, :)  !< By receptor and channel, dry and wet [g]
      real(sp), allocatable :: amounts(:)  !< Work space, by channel
      integer :: key = 0, counter = 0  !< Of its own random numbers
   contains
      procedure :: add_dose
      procedure :: add_deposit
   end type ledger

contains

   subroutine add_dose(self, study, set, source, step, layer, centre, variance, dose)
      class(ledger), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      integer, intent(in) :: source, step, layer
      real(sp), value :: variance  !< [m2]
      real(sp), intent(in) :: centre(2)  !< [m]
      real(wp), intent(in) :: dose(:)  !< By species [g s]
      real(sp) :: place(2)

      call prepare(self, study, set, source, dose, .true., centre, place, variance)
      call set%spread_over_cells(set%cells, layer, place, variance, self%amounts, &
                                 size(self%dose, 1), self%dose(:, :, step))
   end subroutine add_dose

   subroutine add_deposit(self, study, set, source, kind, centre, variance, mass)
      class(ledger), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      integer, intent(in) :: source, kind  !< `dry` or `wet`
      real(sp), value :: variance
      real(sp), intent(in) :: centre(2)
      real(wp), intent(in) :: mass(:)  !< By species [g]
      real(sp) :: place(2)

      call prepare(self, study, set, source, mass, .false., centre, place, variance)
      call set%spread_over_cells(set%cells, every_layer, place, variance, self%amounts, &
                                 size(self%deposit, 1), self%deposit(:, :, kind))
   end subroutine add_deposit

   !> Put what each species leaves into the channels of its groups and of its total.
   pure subroutine prepare(self, study, set, source, by_species, airborne, centre, place, variance)
      type(ledger), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      integer, intent(in) :: source
      real(wp), intent(in) :: by_species(:)
      logical, intent(in) :: airborne
      real(sp), intent(in) :: centre(2)
      real(sp), intent(out) :: place(2)
      real(sp), intent(inout) :: variance
      real(wp) :: offset(2)
      integer :: s, g, first

      self%amounts = 0
      do s = 1, size(by_species)
         first = study%group_count*(s - 1) + 1
         self%amounts(first) = self%amounts(first) + real(by_species(s), sp)
         if (study%species(s)%part_of == 0 .or. (airborne .and. study%species(s)%coarse)) cycle
         first = study%group_count*(study%species(s)%part_of - 1) + 1
         self%amounts(first) = self%amounts(first) + real(by_species(s), sp)
      end do
      if (allocated(study%sources(source)%groups)) then
         do g = 1, size(study%sources(source)%groups)
            do first = 0, size(self%amounts) - 1, study%group_count
               self%amounts(first + study%sources(source)%groups(g)) = self%amounts(first + 1)
            end do
         end do
      end if
      place = centre
      if (.not. study%particles%periodic) return
      ! A Gaussian cannot be wrapped around the domain, but one point drawn from it can.
      offset = sqrt(variance) &
               *normal_pair(real(uniform_of(random_bits(self%key, self%counter + [0, 1])), wp))
      self%counter = self%counter + 2
      associate (half => set%cells%half_size)
         place = real(modulo(centre + offset + half, 2*half) - half, sp)
      end associate
      variance = 0
   end subroutine prepare

end module pyplume_particle_ledger

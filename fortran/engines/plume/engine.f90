!> The steady Gaussian plume engine. Each hour stands alone.
module pyplume_plume_engine
   use pyplume_engine, only: engine_type
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: sum_plumes_avx2 => sum_plumes
   use pyplume_kernels_avx512, only: sum_plumes_avx512 => sum_plumes
   use pyplume_kernels_plain, only: sum_plumes_plain => sum_plumes
   use pyplume_kernels_sse2, only: sum_plumes_sse2 => sum_plumes
   use pyplume_kinds, only: wp
   use pyplume_plume, only: plume_type
   use pyplume_plume_maker, only: new_plume_maker, plume_maker
   use pyplume_receptor_tiles, only: lanes, new_receptor_patches, receptor_patch
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_sigma_schemes, only: new_sigma_curves
   use pyplume_sigma_table, only: new_sigma_table, sigma_table
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: plume_engine

   type, extends(engine_type) :: plume_engine
      private
      type(plume_maker) :: maker
      class(sigma_curves), allocatable :: curves
      type(sigma_table) :: tables(2:2*class_count)  !< By twice the class; made on first use
      type(receptor_patch), allocatable :: patches(:)
      procedure(sum_plumes_plain), pointer, nopass :: sum_plumes => null()
   contains
      procedure :: start
      procedure :: advance
   end type plume_engine

contains

   subroutine start(self, status)
      class(plume_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status

      associate (study => self%study)
         call new_plume_maker(study%schemes, maxval(study%receptors%elevation), self%maker, status)
         call new_sigma_curves(study%schemes, self%curves, status)
         call new_receptor_patches(study%receptors, self%patches, status)
      end associate
      select case (self%instruction_set)
      case (avx512)
         self%sum_plumes => sum_plumes_avx512
      case (avx2)
         self%sum_plumes => sum_plumes_avx2
      case (sse2)
         self%sum_plumes => sum_plumes_sse2
      case default
         self%sum_plumes => sum_plumes_plain
      end select
   end subroutine start

   subroutine advance(self, steps, fields, status)
      class(plume_engine), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      type(plume_type), allocatable :: plumes(:, :)
      integer :: table(size(steps%active)), step, source, patch, stat

      table = lbound(self%tables, 1)
      do step = 1, size(table)
         if (.not. steps%active(step)) cycle
         table(step) = nint(2*steps%weather(step)%stability_class)
         if (allocated(self%tables(table(step))%rows)) cycle
         call new_sigma_table(self%curves, table(step)/2.0_wp, self%tables(table(step)), status)
      end do
      allocate (plumes(size(self%study%sources), size(table)), stat=stat)
      call status%check_allocation(stat, "a block's plumes")
      if (status%failed()) return

      ! Each value is one thread's sum over the sources in order, whatever the number of threads.
      !$omp parallel num_threads(self%threads) default(shared) private(step, source, patch)
      !$omp do collapse(2) schedule(dynamic, 8)
      do step = 1, size(plumes, 2)
         do source = 1, size(plumes, 1)
            if (.not. steps%active(step) .or. all(steps%rate(:, source, step) == 0)) cycle
            call self%maker%make(self%study%sources(source), steps%outlet(source, step), &
                                 steps%weather(step), self%tables(table(step)), &
                                 plumes(source, step))
            if (allocated(plumes(source, step)%axis%rise)) then
               call self%note_rise(source, plumes(source, step)%axis%rise)
            end if
         end do
      end do
      !$omp do collapse(2) schedule(dynamic)
      do step = 1, size(plumes, 2)
         do patch = 1, size(self%patches)
            call fill_patch(self, plumes(:, step), steps%rate(:, :, step), &
                            self%tables(table(step)), self%patches(patch), fields(:, :, :, step))
         end do
      end do
      !$omp end parallel
   end subroutine advance

   subroutine fill_patch(engine, plumes, rate, table, patch, field)
      type(plume_engine), intent(in) :: engine
      type(plume_type), intent(in) :: plumes(:)
      real(wp), intent(in) :: rate(:, :)
      type(sigma_table), intent(in) :: table
      type(receptor_patch), intent(in) :: patch
      real(wp), contiguous, intent(inout) :: field(:, :, :)  !< By receptor, group and species
      real(wp), allocatable :: total(:, :, :)

      allocate (total(lanes*patch%tile_count, size(field, 2), size(field, 3)))
      call engine%sum_plumes(engine%study, plumes, rate, table, patch, total)
      call patch%store_all(total, field)
   end subroutine fill_patch

end module pyplume_plume_engine
